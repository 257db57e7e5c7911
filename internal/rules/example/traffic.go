package example

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"net/netip"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	autoLength = "Content-Length: auto"
	// transit separates the steps that have no pause between them.
	transit = 10 * time.Millisecond
)

var hosts = map[string]string{
	"client": "192.0.2.10", "client2": "192.0.2.11", "core": "192.0.2.20", "server": "192.0.2.30", "server2": "192.0.2.31",
	"lan": "10.0.0.10",
}

var transports = map[string]model.Transport{"tcp": model.TCP, "sctp": model.SCTP, "ws": model.WebSocket}

// Traffic returns the messages that steps stand for. A step is SIP or MSRP text, or
// lines of these forms that together make one datagram:
//
//	TBCP Granted SSRC=2 StopTalking=30     members of tbcp.Packet, text in quotes
//	RTP SSRC=1 Sequence=100 PayloadType=97
//	RTP Count=50 Ticks=160 Every=2         packets 20 ms apart, or every second one of them
//	RTP Marker=true Payload=f03c Size=33   the payload's first bytes, and its size
//	HEX 81cc 0003  # what these bytes are
//
// or the one line "GAP key", with the key of a model.Skip, or the one line
// "NETWORK name[: bytes]", with the name of a model.TroubleKind that befalls the hop.
func Traffic(steps []Step) ([]model.Message, error) {
	now := time.Date(2026, time.January, 1, 12, 0, 0, 0, time.UTC)
	steps = withCopies(steps)
	messages := make([]model.Message, 0, len(steps))
	for _, s := range steps {
		now = now.Add(max(s.Pause, transit))
		m := model.Message{Frame: len(messages) + 1, Time: now}
		if err := s.fill(&m); err != nil {
			return nil, fmt.Errorf("step %s: %w", s.Name, err)
		}
		messages = append(messages, m)
		if members, isRTP := strings.CutPrefix(s.Lines[0], "RTP "); isRTP {
			messages = appendRun(messages, members)
			now = messages[len(messages)-1].Time
		}
	}
	return messages, nil
}

// withCopies repeats each step whose hop ends in ", N times", and fills in {n}.
func withCopies(steps []Step) (all []Step) {
	for _, s := range steps {
		hop, repeat, _ := strings.Cut(s.Hop, ", ")
		times, _ := strconv.Atoi(strings.TrimSuffix(repeat, " times")) // 0 without a number
		for n := range max(times, 1) {
			c := Step{Name: s.Name, Hop: hop, Pause: s.Pause, Lines: slices.Clone(s.Lines)}
			for i, line := range c.Lines {
				c.Lines[i] = strings.ReplaceAll(line, "{n}", strconv.Itoa(n+1))
			}
			all = append(all, c)
		}
	}
	return all
}

func (s Step) fill(m *model.Message) (err error) {
	hop := strings.Fields(s.Hop)
	if len(hop) < 3 || len(s.Lines) == 0 {
		return fmt.Errorf("needs a hop, FROM > TO, and a message")
	}
	if m.Src, err = address(hop[0]); err != nil {
		return err
	}
	if m.Dst, err = address(hop[2]); err != nil {
		return err
	}
	m.Transport = model.UDP
	for _, word := range hop[3:] {
		m.Transport = cmp.Or(transports[word], m.Transport)
	}
	m.Pasted = slices.Contains(hop, "pasted")
	switch word, rest, _ := strings.Cut(s.Lines[0], " "); word {
	case "TBCP", "RTP", "HEX":
		m.Protocol = model.Datagram
		m.Data, err = datagram(s.Lines)
	case "NETWORK":
		err = fillTrouble(m, rest)
	case "MSRP":
		m.Protocol, m.Data = model.MSRP, []byte(strings.Join(s.Lines, "\r\n")+"\r\n")
	case "GAP":
		m.Protocol = model.Gap
		for m.Skip.String() != rest {
			m.Skip++
		}
	default:
		m.Data = sipBytes(s.Lines)
	}
	return err
}

func fillTrouble(m *model.Message, text string) error {
	name, data, _ := strings.Cut(text, ": ")
	for kind := range model.TroubleKindCount {
		if kind.String() != name {
			continue
		}
		m.Protocol, m.Trouble, m.Data = model.Network, &model.Trouble{Kind: kind}, sipBytes([]string{data + `\`})
		if kind != model.StrayBytes && kind != model.ConnectionUnanswered {
			m.Trouble.By = m.Dst.Addr()
		}
		return nil
	}
	return fmt.Errorf("no trouble is named %q", name)
}

func address(host string) (netip.AddrPort, error) {
	name, port, ok := strings.Cut(host, ":")
	if !ok {
		port = "5060"
	}
	return netip.ParseAddrPort(hosts[name] + ":" + port)
}

var byteEscape = regexp.MustCompile(`\\x[0-9a-fA-F]{2}`)

func sipBytes(lines []string) []byte {
	join := func(lines []string) string {
		var text strings.Builder
		for _, line := range lines {
			line, open := strings.CutSuffix(line, `\`)
			text.WriteString(byteEscape.ReplaceAllStringFunc(line, func(escape string) string {
				b, _ := hex.DecodeString(escape[2:])
				return string(b)
			}))
			if !open {
				text.WriteString("\r\n")
			}
		}
		return text.String()
	}
	head, body := lines, ""
	if blank := slices.Index(lines, ""); blank >= 0 {
		head, body = lines[:blank], join(lines[blank+1:])
	}
	text := strings.Replace(join(head), autoLength, "Content-Length: "+strconv.Itoa(len(body)), 1)
	if body == "" && strings.HasSuffix(head[len(head)-1], `\`) {
		return []byte(text)
	}
	return []byte(text + "\r\n" + body)
}

func datagram(lines []string) (data []byte, err error) {
	for _, line := range lines {
		switch word, rest, _ := strings.Cut(line, " "); word {
		case "TBCP":
			data, err = appendFloor(data, rest)
		case "RTP":
			data, err = appendRTP(data, rest)
		case "HEX":
			digits, _, _ := strings.Cut(rest, "#")
			data, err = hex.AppendDecode(data, []byte(strings.ReplaceAll(digits, " ", "")))
		default:
			err = fmt.Errorf("%q is not a line of a datagram", line)
		}
		if err != nil {
			return nil, err
		}
	}
	return data, nil
}

func appendFloor(dst []byte, text string) ([]byte, error) {
	name, members, _ := strings.Cut(text, " ")
	var p tbcp.Packet
	for strings.ReplaceAll(p.Type.String(), " ", "") != name {
		p.Type++
		if p.Type > tbcp.Connect {
			return nil, fmt.Errorf("no floor message is named %q", name)
		}
	}
	if err := setMembers(reflect.ValueOf(&p).Elem(), members); err != nil {
		return nil, err
	}
	return p.Append(dst)
}

var member = regexp.MustCompile(`(\w+)=("[^"]*"|\S+)`)

// setMembers assigns each Name=value, and sets HasName where there is one.
func setMembers(v reflect.Value, text string) error {
	for _, match := range member.FindAllStringSubmatch(text, -1) {
		field, value := v.FieldByName(match[1]), match[2]
		if has := v.FieldByName("Has" + match[1]); has.IsValid() {
			has.SetBool(true)
		}
		switch field.Kind() {
		case reflect.Invalid:
			return fmt.Errorf("no member is named %s", match[1])
		case reflect.Bool:
			field.SetBool(value == "true")
		case reflect.Slice:
			field.SetBytes([]byte(strings.Trim(value, `"`)))
		default:
			n, err := strconv.ParseUint(value, 0, 64)
			if err != nil {
				return err
			}
			field.SetUint(n)
		}
	}
	return nil
}
