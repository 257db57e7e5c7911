package convert

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
)

func readHex(text string) (got string, err error) {
	err = ReadHex(text, func(m *model.Message) { got += string(m.Data) })
	return got, err
}

func TestHexSpellings(t *testing.T) {
	// The text column of this Deny's second row reads as hex too.
	const deny = "\x83\xcc\x00\x04\x00\x00\x00\x07PoC1\x01\x06abcdef"
	var file bytes.Buffer
	Encode(strings.NewReader(fmt.Sprintf(`{"data":{"hex":"%x"}}`, deny)), Pcap(&file), func(_ int, remark error) { t.Fatal(remark) })
	const pcapHeaders, ethernetHeader = 24 + 16, 14
	frame := file.Bytes()[pcapHeaders:]
	for name, text := range map[string]string{
		"plain":          fmt.Sprintf("%X", deny),
		"spaces":         fmt.Sprintf(" % x\n", deny),
		"colons":         strings.ReplaceAll(fmt.Sprintf("% x", deny), " ", ":"),
		"C array":        strings.ReplaceAll(fmt.Sprintf("%# x", deny), " ", ", "),
		"Wireshark":      "0000   83 cc 00 04 00 00 00 07 50 6f 43 31 01 06 61 62   ........PoC1..ab\r\n0010   63 64 65 66                                       cdef\r\n",
		"no text column": "0000 83 cc 00 04 00 00 00 07 50 6f 43 31 01 06 61 62\n0010 63 64 65 66",
		"xxd":            "00000000: 83cc 0004 0000 0007 506f 4331 0106 6162  ........PoC1..ab\n00000010: 6364 6566                                cdef",
		"hexdump -C":     hex.Dump([]byte(deny)) + "00000014",
		"Ethernet frame": hex.Dump(frame),
		"IP packet":      fmt.Sprintf("%x", frame[ethernetHeader:]),
	} {
		if got, err := readHex(text); got != deny || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestHexMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "no hex digits",
		"80cg":                     "expected hex digits, not 'g' after 3 of them",
		"80 c 00 0":                "expected two hex digits for each byte, but byte 2 has one",
		"0102":                     "expected RTCP, SIP, or an Ethernet or IP frame",
		"0000   80 cc\n0020   00":  "line 2: expected the offset 0002, not 0020",
		"0000   80 cc\nFrame 2":    "line 2: expected a row of a hex dump",
		"0000   80 cc zz   ...zzz": `line 1: expected pairs of hex digits, not "zz"`,
	} {
		if _, err := readHex(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
