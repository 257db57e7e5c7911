// Package lint fuzzes the whole linter with sequences of messages.
package lint

import (
	"bytes"
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"time"

	"github.com/pocwire/pocwire/lint"
)

// An input is messages, each after a line such as "@@ 10:5060 30:5060 250 udp":
// the last byte and port of its source and destination, the milliseconds since
// the message before, and its transport. Text that has no such line is one message.
const mark = "\n@@ "

// Fuzz lints the messages in data.
func Fuzz(data []byte) int {
	messages := split(data)
	findings, sessions := run(messages)
	for _, f := range findings {
		check(f, messages, data)
	}
	for _, s := range sessions {
		if s.Frame < 1 || s.Frame > len(messages) || s.SetupTime < 0 || s.End.Before(s.Start) {
			panic(fmt.Sprintf("impossible session: %+v", s))
		}
	}
	if again, sessionsAgain := run(messages); !reflect.DeepEqual(findings, again) || !reflect.DeepEqual(sessions, sessionsAgain) {
		panic("a second run gives other results")
	}
	return min(len(findings), 1)
}

func split(data []byte) (messages []lint.Message) {
	now := time.Unix(1_800_000_000, 0)
	for i, piece := range bytes.Split(data, []byte(mark)) {
		m := lint.Message{Data: piece}
		if i > 0 {
			var heading []byte
			heading, m.Data, _ = bytes.Cut(piece, []byte("\n"))
			var src, dst uint8
			var srcPort, dstPort uint16
			var pause uint32
			// A damaged heading leaves the rest zero, which is as good a test as any.
			_, _ = fmt.Sscanf(string(heading), "%d:%d %d:%d %d", &src, &srcPort, &dst, &dstPort, &pause)
			now = now.Add(time.Duration(pause) * time.Millisecond)
			m.Time, m.Src, m.Dst, m.Transport = now, endpoint(src, srcPort), endpoint(dst, dstPort), lint.UDP
			if bytes.HasSuffix(heading, []byte("tcp")) {
				m.Transport = lint.TCP
			}
		}
		if len(m.Data) > 0 {
			messages = append(messages, m)
		}
	}
	return messages
}

func endpoint(host uint8, port uint16) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{192, 0, 2, host}), port)
}

func run(messages []lint.Message) (findings []lint.Finding, sessions []lint.Session) {
	linter, err := lint.New(lint.Options{OnSession: func(s lint.Session) { sessions = append(sessions, s) }})
	if err != nil {
		panic(err)
	}
	for _, m := range messages {
		// The linter must keep no view into a message, so its bytes are then wiped.
		m.Data = bytes.Clone(m.Data)
		findings = append(findings, linter.Check(m)...)
		clear(m.Data)
	}
	findings = append(findings, linter.Finish()...)
	return findings, sessions
}

func check(f lint.Finding, messages []lint.Message, input []byte) {
	switch {
	case f.Frame < 1 || f.Frame > len(messages):
		panic(fmt.Sprintf("no such frame: %v", f))
	case f.Offset < 0 || f.Length < 0 || f.Offset+f.Length > len(messages[f.Frame-1].Data):
		panic(fmt.Sprintf("span %d+%d lies outside the message: %v", f.Offset, f.Length, f))
	case f.Line < 1 || f.Column < 1 || f.Message == "" || len(f.Message) > 2000:
		panic(fmt.Sprintf("no place, or no fitting text: %+v", f))
	case strings.Contains(f.Message, "%!") && !bytes.Contains(input, []byte("%")):
		panic(fmt.Sprintf("wrong format verb: %v", f))
	case strings.Contains(f.Message, "\x00\x00") && !bytes.Contains(input, []byte{0}):
		panic(fmt.Sprintf("quotes a message that was wiped: %v", f))
	}
	for _, r := range f.Related {
		if r.Frame < 1 || r.Frame > len(messages) {
			panic(fmt.Sprintf("no such related frame: %+v", f))
		}
	}
}
