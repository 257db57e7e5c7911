package convert

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/msrp"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

// ReadHex calls show for what text spells in hex: a SIP message, RTCP, or the
// messages in a whole frame, which is what Wireshark's "Copy as Hex Dump" gives.
// If every line starts a message, as in what [Hex] writes, each is read alone.
func ReadHex(text string, show func(*model.Message)) error {
	lines := strings.FieldsFunc(text, func(r rune) bool { return r == '\r' || r == '\n' })
	if len(lines) == 0 || slices.ContainsFunc(lines, func(line string) bool { return !startsMessage(line) }) {
		lines = []string{text}
	}
	for _, line := range lines {
		if err := readSpelt(line, show); err != nil {
			return err
		}
	}
	return nil
}

func startsMessage(line string) bool {
	data, err := parseHex(line)
	return err == nil && !dumpStart.MatchString(line) && (tbcp.Recognize(data) || sipmsg.Recognize(data))
}

func readSpelt(text string, show func(*model.Message)) error {
	data, err := parseHex(text)
	switch {
	case err != nil:
		return err
	case len(data) == 0:
		return errors.New("no hex digits")
	case tbcp.Recognize(data):
		show(&model.Message{Protocol: model.Datagram, Data: data})
	case readFrame(data, show):
	case sipmsg.Recognize(data):
		show(&model.Message{Protocol: model.SIP, Data: data})
	case msrp.Recognize(data):
		show(&model.Message{Protocol: model.MSRP, Data: data})
	case rtp.IsControl(data):
		show(&model.Message{Protocol: model.Datagram, Data: data})
	default:
		return fmt.Errorf("expected RTCP, SIP, or an Ethernet or IP frame that holds a whole message, not %s starting % x",
			phrase.Count(len(data), "byte"), data[:min(len(data), 4)])
	}
	return nil
}

// readFrame tries the usual link types, and reports whether one gave a message.
func readFrame(frame []byte, show func(*model.Message)) bool {
	for _, link := range []layers.LinkType{layers.LinkTypeEthernet, layers.LinkTypeRaw, layers.LinkTypeLinuxSLL} {
		var file bytes.Buffer
		w, size := pcapgo.NewWriter(&file), len(frame)
		if w.WriteFileHeader(uint32(size), link) != nil ||
			w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(0, 0), CaptureLength: size, Length: size}, frame) != nil {
			return false
		}
		found := false
		// Most link types are wrong for this frame, so their failures mean nothing.
		_, _ = Read(&file, func(m *model.Message) {
			untimed := *m
			untimed.Time, untimed.Frame, found = time.Time{}, 0, true
			show(&untimed)
		})
		if found {
			return true
		}
	}
	return false
}

var (
	// A dump starts with an offset of zero, set apart from the bytes.
	dumpStart = regexp.MustCompile(`^(0x)?0{4,8}(:\s|\s\s|\t| [[:xdigit:]]{2}\s)`)
	dumpRow   = regexp.MustCompile(`^(?:0x)?([[:xdigit:]]{4,8}):?(?:\s+(.*))?$`)
)

func parseHex(text string) ([]byte, error) {
	text = strings.TrimSpace(text)
	if dumpStart.MatchString(text) {
		return parseDump(text)
	}
	var digits []byte
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(":,-", r) }
	for group := range strings.FieldsFuncSeq(strings.NewReplacer("0x", " ", "0X", " ", `\x`, " ").Replace(text), isSeparator) {
		for _, r := range group {
			if !unicode.Is(unicode.ASCII_Hex_Digit, r) {
				return nil, fmt.Errorf("expected hex digits, not %q after %d of them", r, len(digits))
			}
			digits = append(digits, byte(r))
		}
		if len(digits)%2 != 0 {
			return nil, fmt.Errorf("expected two hex digits for each byte, but byte %d has one", len(digits)/2+1)
		}
	}
	return hex.AppendDecode(nil, digits)
}

// parseDump reads rows of an offset, up to 16 bytes, and those bytes as text.
func parseDump(text string) (data []byte, err error) {
	const rowSize = 16
	for i, line := range strings.Split(text, "\n") {
		row := dumpRow.FindStringSubmatch(strings.TrimSpace(line))
		if row == nil {
			return nil, fmt.Errorf("line %d: expected a row of a hex dump, which starts with an offset", i+1)
		}
		if offset, _ := strconv.ParseUint(row[1], 16, 32); offset != uint64(len(data)) {
			return nil, fmt.Errorf("line %d: expected the offset %04x, not %s", i+1, len(data), row[1])
		}
		groups, _, _ := strings.Cut(row[2], "   ")
		end := len(data) + rowSize
		for group := range strings.FieldsSeq(groups) {
			if len(data) >= end {
				break
			}
			if data, err = hex.AppendDecode(data, []byte(group)); err != nil {
				return nil, fmt.Errorf("line %d: expected pairs of hex digits, not %.20q", i+1, group)
			}
		}
	}
	return data, nil
}
