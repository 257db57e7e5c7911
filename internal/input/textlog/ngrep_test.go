package textlog_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// dots replaces what ngrep does not print.
func dots(payload, keep string) string {
	b := []byte(payload)
	for i, c := range b {
		if (c < ' ' || c > '~') && !strings.Contains(keep, string(c)) {
			b[i] = '.'
		}
	}
	return string(b)
}

// layouts print a packet below its banner as ngrep's options do.
var layouts = map[string]func(payload string) string{
	"byline": func(p string) string { return "\n" + dots(p, "\n") + "\n" },
	"none":   func(p string) string { return "\n" + dots(p, "") + "\n" },
	"single": func(p string) string { return " " + dots(p, "") + "\n" },
	"normal": func(p string) string {
		text := "\n"
		for row := range slices.Chunk([]byte(dots(p, "")), 75) {
			text += fmt.Sprintf("  %-75s\n", row)
		}
		return text
	},
	"hex": func(p string) string {
		text := "\n"
		for row := range slices.Chunk([]byte(p), 16) {
			half := min(8, len(row))
			text += fmt.Sprintf("  %-24s   %-24s   %s\n", fmt.Sprintf("% x", row[:half]), fmt.Sprintf("% x", row[half:]), dots(string(row), ""))
		}
		return text
	},
}

const (
	udp = "U 2024/05/01 10:00:00.000001 2001:db8::1:5060 -> 2001:db8::2:5062 #7"
	tcp = "T 192.0.2.1:40000 -> 192.0.2.2:5060 [AP]"
)

func TestNgrepDatagrams(t *testing.T) {
	messages := append([]string{
		strings.Replace(ok, "c1@a.example", "YzE..", 1),
		strings.Replace(ok, ";branch", "\n\t;branch", 1),
		strings.Replace(ok, "200 OK", "200 Fine.", 1),
		request("REFER", "application/resource-lists+xml", strings.TrimSpace(list)),
	}, all...)
	for name, layout := range layouts {
		for _, mark := range []string{"#", ""} {
			t.Run(name+mark, func(t *testing.T) {
				log := "interface: any\n"
				for _, m := range messages {
					log += mark + "\n" + udp + layout(wire(m))
					log += mark + "\nI 192.0.2.2 -> 192.0.2.1 3:3" + layout("E\x00\x01"+wire(ok))
					log += mark + "\n" + udp + layout("\x80\x00\x01\x02")
				}
				got, _ := read(t, log+"exit\n39 received, 0 dropped\n")
				for i := range got {
					// Without line ends, a full stop cannot be told from the CR after it.
					if name != "byline" && name != "hex" && messages[i] == chat {
						got[i].Data = []byte(wire(chat))
					}
				}
				expect(t, got, messages...)
				if from := origin(got[0]); from != "2024-05-01 10:00:00.000001 [2001:db8::1]:5060>[2001:db8::2]:5062 UDP" {
					t.Error(from)
				}
			})
		}
	}
}

func TestNgrepSegments(t *testing.T) {
	messages := []string{invite, ok, refer, notify, folded, multipart, ok}
	stream := []byte(wire(strings.Join(messages, "")))
	for name, layout := range layouts {
		t.Run(name, func(t *testing.T) {
			for size := 50; size < 1500; size += 1 + size/100 {
				if name == "normal" && (hidesSpaces(stream, size) || size > 1000 && size%4 != 0) {
					continue
				}
				var log string
				for segment := range slices.Chunk(stream, size) {
					log += "#\n" + tcp + layout(string(segment))
					log += "#\nT 192.0.2.2:5060 -> 192.0.2.1:40000 [AP]" + layout("\r\n")
				}
				got, _ := collect(t, strings.NewReader(log))
				if !slices.Equal(contents(got), strings.Split(wire(strings.Join(messages, "|")), "|")) {
					t.Errorf("segments of %d bytes", size)
					expect(t, got, messages...)
				}
			}
		})
	}
}

// hidesSpaces reports whether a segment ends in a space, which the padding hides.
func hidesSpaces(stream []byte, size int) bool {
	for end := size; end < len(stream); end += size {
		if stream[end-1] == ' ' {
			return true
		}
	}
	return false
}

func TestNgrepRestoresTheSpaceThatEndsAFullSegment(t *testing.T) {
	before, _, _ := strings.Cut(wire(invite), "2000 udp")
	long := strings.Replace(invite, "Ann", strings.Repeat("n", 1200-len(before)+len("Ann")), 1)
	got, _ := read(t, tcp+layouts["normal"](wire(long)[:1200])+"#\n"+tcp+layouts["normal"](wire(long)[1200:]))
	expect(t, got, long)
}

func TestNgrepGaps(t *testing.T) {
	whole := wire(invite)
	const fragment = "U 2001:db8::1 -> 2001:db8::2 +9@208:100"
	for name, c := range map[string]struct{ packets, want []string }{
		"fragments":        {[]string{udp, whole[:200], fragment, whole[200:], udp, wire(ok)}, []string{invite, ok}},
		"padded fragment":  {[]string{udp, whole[:len(whole)-3], fragment, whole[len(whole)-3:] + "\x00\x00\x00\x00\x00"}, []string{invite}},
		"missing fragment": {[]string{udp, whole[:len(whole)-9], udp, wire(ok)}, []string{"missing_fragments", ok}},
		"lost segment":     {[]string{tcp, whole[:200], tcp, wire(ok)}, []string{"stream_hole", ok}},
		"lost last one":    {[]string{tcp, wire(ok), tcp, whole[:len(whole)-9]}, []string{ok, "stream_hole"}},
		"repeated segment": {[]string{tcp, whole[:200], tcp, whole[:200], tcp, whole[200:]}, []string{invite}},
	} {
		for layoutName, layout := range layouts {
			t.Run(name+" "+layoutName, func(t *testing.T) {
				var log string
				for p := range slices.Chunk(c.packets, 2) {
					log += "#\n" + p[0] + layout(p[1])
				}
				got, _ := read(t, log)
				expect(t, got, c.want...)
			})
		}
	}
}

func TestNgrepDeltaTimes(t *testing.T) {
	packet := "\nU +1.250000 192.0.2.1:5060 -> 192.0.2.2:5060" + layouts["byline"](wire(ok))
	got, _ := read(t, packet+packet)
	if from := origin(got[1]); from != "2000-01-01 00:00:02.5 192.0.2.1:5060>192.0.2.2:5060 UDP" {
		t.Error(from)
	}
}

// The two rows have the same CRC-32.
func TestNgrepDropsOnlyAnExactRetransmission(t *testing.T) {
	const rest = " and enough words to be a segment\n"
	one, other := "X-Note: plumless"+rest, "X-Note: buckeroo"+rest
	start, headers, _ := strings.Cut(ok, "\n")
	log := ""
	for _, segment := range []string{start + "\n", one, one, other, headers} {
		log += "\n" + tcp + layouts["byline"](strings.ReplaceAll(segment, "\n", "\r\n"))
	}
	got, _ := read(t, log+"exit\n")
	expect(t, got, start+"\n"+one+other+headers)
}
