package ladder

import (
	"errors"
	"io"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/ladder/laddertest"
)

func TestGolden(t *testing.T) {
	group := laddertest.Traffic(t, laddertest.Group)
	names := func(host netip.AddrPort) string {
		return map[string]string{"192.0.2.30": "poc-1"}[host.Addr().String()]
	}
	golden(t, "wide.txt", draw(t, NewText, report.Options{Width: 80, Names: names, Notes: true}, group))
	golden(t, "narrow.txt", draw(t, NewText, report.Options{Width: 48}, group))
	golden(t, "mermaid.md", draw(t, NewMermaid, report.Options{Names: names}, group))
}

// crowd is a call between many hosts, with wide and combining characters.
func crowd(t *testing.T, hosts int) (messages []model.Message) {
	pair := laddertest.Traffic(t, `use call invite ringing
@ ringing
~ Ringing => 呼び出し中です 👩‍👩‍👧 é呼び出し中です呼び出し中です
+ X-Fault: error a/b 誤りがあります誤りがあります誤りがあります誤りがあります誤りがあります誤りがあります`)
	for i := 1; i < hosts; i++ {
		host := netip.AddrPortFrom(netip.AddrFrom16([16]byte{0x20, 1, 0xd, 0xb8, 8: 0xab, 10: 0xab, 12: 0xab, 14: 0xab, byte(i)}), 15060)
		pair[0].Dst, pair[1].Src = host, host
		messages = append(messages, pair...)
	}
	return messages
}

var sgr = regexp.MustCompile("\x1b\\[[0-9;]*m")

func TestTextFitsEveryWidth(t *testing.T) {
	names := func(netip.AddrPort) string { return "東京のサーバー" }
	for _, hosts := range []int{2, 3, 5, 9, 30} {
		messages := crowd(t, hosts)
		for width := MinWidth; width <= 140; width += 5 {
			text := draw(t, NewText, report.Options{Width: width, Names: names}, messages)
			for line := range strings.SplitSeq(text, "\n") {
				if inert.Width(line) > width || strings.HasSuffix(line, " ") {
					t.Fatalf("%d hosts in %d columns: %q", hosts, width, line)
				}
			}
			if n := strings.Count(text, "INVITE (SDP") + strings.Count(text, "- INVITE -"); n < hosts-1 {
				t.Fatalf("%d hosts in %d columns: %d INVITEs in\n%s", hosts, width, n, text)
			}
			if painted := draw(t, NewText, report.Options{Width: width, Names: names, Color: true}, messages); painted == text || sgr.ReplaceAllString(painted, "") != text {
				t.Fatalf("%d hosts in %d columns: colour must add only escapes:\n%s", hosts, width, painted)
			}
		}
	}
}

func TestWideCharactersKeepLinesStraight(t *testing.T) {
	text := draw(t, NewText, report.Options{}, laddertest.Traffic(t, "use call invite ringing\n@ ringing\n~ Ringing => 呼び出し中"))
	var widths []int
	for line := range strings.SplitSeq(text, "\n") {
		if strings.HasSuffix(line, "|") {
			widths = append(widths, inert.Width(line))
		}
	}
	if len(widths) != 2 || widths[0] != widths[1] || !strings.Contains(text, "- 180 呼び出し中 -") {
		t.Errorf("arrows end in columns %v:\n%s", widths, text)
	}
}

func requireVisible(t *testing.T, output string) {
	t.Helper()
	if !utf8.ValidString(output) || strings.ContainsFunc(output, func(r rune) bool { return r != '\n' && !inert.Visible(r) }) {
		t.Errorf("output has a control character or invalid UTF-8:\n%q", output)
	}
}

func hostileOptions(text string) report.Options {
	return report.Options{Width: 300, Names: func(netip.AddrPort) string { return text }}
}

func TestHostileTextIsInertInText(t *testing.T) {
	for _, hostile := range laddertest.Hostile {
		text := draw(t, NewText, hostileOptions(hostile), laddertest.Injected(t, hostile))
		requireVisible(t, text)
		for _, place := range []string{"200 ", "(", "syntax/bad-host: "} {
			if want := place + inert.String(hostile); !strings.Contains(text, want) {
				t.Errorf("no %q in\n%s", want, text)
			}
		}
	}
}

var (
	// Mermaid ends a statement at a semicolon, and gives #, %, <, {, $ and ` a meaning.
	mermaidStatement = regexp.MustCompile(`^(sequenceDiagram|    end|    rect rgba\([\d,.]+\)|    (participant P\d+ as|Note over P\d+,P\d+:|P\d+--?(>>|\)|x)P\d+:) ` +
		`([\pL\d .,:/()\[\]'=+?!@-]|#\d+;|<br/>)+)$`)
	markdownLine = regexp.MustCompile("^((## |> |- [\\w-]+: )([^\\\\`<\\[*_&]|\\\\.)+|- [\\w-]+: `[^`<]+`|)$")
)

func TestHostileTextIsInertInMermaid(t *testing.T) {
	for _, hostile := range laddertest.Hostile {
		text := draw(t, NewMermaid, hostileOptions(hostile), laddertest.Injected(t, hostile))
		requireVisible(t, text)
		grammar, arrows := markdownLine, 0
		for line := range strings.SplitSeq(text, "\n") {
			switch {
			case line == "```mermaid":
				grammar = mermaidStatement
			case line == "```":
				grammar = markdownLine
			case !grammar.MatchString(line), grammar == mermaidStatement && (strings.Contains(line, "wrap:") || strings.Contains(line, "style")):
				t.Errorf("%q gives the line %q", hostile, line)
			case strings.HasPrefix(line, "    P"):
				arrows++
			}
		}
		if arrows != 6 {
			t.Errorf("%q gives %d arrows, want 6:\n%s", hostile, arrows, text)
		}
	}
}

func TestLongLadderIsSplitForMermaid(t *testing.T) {
	const rounds = 1000
	text := draw(t, NewMermaid, report.Options{}, laddertest.Traffic(t, "use call invite ok ack\nuse floor"+strings.Repeat(" request deny", rounds)))
	diagrams := strings.Split(text, "```mermaid")[1:]
	for _, d := range diagrams {
		if len(d) > 50_000 || !strings.Contains(d, "participant P2") {
			t.Errorf("a diagram of %d bytes starts %.100q", len(d), d)
		}
	}
	if n := strings.Count(text, "] Deny"); len(diagrams) < 2 || n != rounds {
		t.Errorf("%d diagrams hold %d of %d Deny", len(diagrams), n, rounds)
	}
}

func TestLaddersComeInOrderOfTheirStart(t *testing.T) {
	messages := laddertest.Traffic(t, "use call invite ok ack later 100s update update-ok 100s bye bye-ok")
	title := regexp.MustCompile(`(?m)^## .*`)
	for live, want := range map[bool][]string{
		false: {"## Chat PoC session", "## SIP OPTIONS"},
		true:  {"## SIP OPTIONS", "## Chat PoC session"},
	} {
		if got := title.FindAllString(draw(t, NewMermaid, report.Options{Live: live}, messages), -1); !slices.Equal(got, want) {
			t.Errorf("live %t: got %q, want %q", live, got, want)
		}
	}
}

func TestEqualFindingsShareALine(t *testing.T) {
	text := draw(t, NewText, report.Options{}, laddertest.Traffic(t, "use call later\n@ later\n+ X-Fault: error a/b twice\n+ X-Fault: error a/b twice"))
	if strings.Count(text, "twice") != 1 || !strings.Contains(text, "a/b: twice (x2)") || !strings.Contains(text, "2 errors") {
		t.Error(text)
	}
}

func TestWhatIsLeftOutIsStated(t *testing.T) {
	var out strings.Builder
	r := NewText(&out, report.Options{Width: 200, Narrowed: true, Baselined: func() int { return 1200 }})
	r.Begin([]string{"a.pcap", "b.pcap"})
	r.End([]model.Input{
		{Path: "a.pcap", Stats: model.Stats{Skipped: map[model.Skip]int{model.SkipEncrypted: 2}}},
		{Path: "b.pcap", Err: errors.New("permission denied")},
	})
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"a.pcap: 2 items not read: " + model.SkipEncrypted.Cause(), "b.pcap: permission denied.",
		"no messages to draw", "Only the chosen rules and traffic", "The baseline hides 1,200 known findings.",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}

func TestCloseReturnsWriteError(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	r := NewText(writer, report.Options{})
	laddertest.Play(r, "", laddertest.Traffic(t, laddertest.Group))
	if err := r.Close(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestColumnLetters(t *testing.T) {
	if got := letter(25) + " " + letter(26); got != "Z AA" {
		t.Errorf("got %q", got)
	}
}
