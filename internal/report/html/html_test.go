package html

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	markup "golang.org/x/net/html"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/ladder"
	"github.com/pocwire/pocwire/internal/report/ladder/laddertest"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// render returns the page of a report that fill has given its results.
func render(t *testing.T, o report.Options, fill func(*Report)) string {
	t.Helper()
	var out strings.Builder
	r := New(&out, o)
	fill(r)
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func pageOf(t *testing.T, messages []model.Message) string {
	t.Helper()
	return render(t, report.Options{}, func(r *Report) { laddertest.Play(r, "call.pcap", messages) })
}

// hostilePage has a capture for each text, with it in the traffic, the hosts'
// names and the file's name.
func hostilePage(t *testing.T, texts ...string) string {
	t.Helper()
	var text string
	return render(t, report.Options{Names: func(netip.AddrPort) string { return text }}, func(r *Report) {
		for _, text = range texts {
			laddertest.Play(r, text, laddertest.Injected(t, text))
		}
	})
}

// parse returns the page's data, and the names of its elements and attributes.
func parse(t *testing.T, page string) (data pageJSON, skeleton []string) {
	t.Helper()
	root, err := markup.Parse(strings.NewReader(page))
	if err != nil {
		t.Fatal(err)
	}
	for n := range root.Descendants() {
		if n.Type != markup.ElementNode {
			continue
		}
		skeleton = append(skeleton, n.Data)
		for _, a := range n.Attr {
			skeleton = append(skeleton, a.Key)
			if a.Key == "id" && a.Val == "data" {
				err = json.Unmarshal([]byte(n.FirstChild.Data), &data)
			}
		}
	}
	if err != nil || data.Inputs == nil {
		t.Fatalf("the page has no data: %v", err)
	}
	return data, skeleton
}

func requireContains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %.2000q", want, text[max(strings.Index(text, "<main>"), 0):])
		}
	}
}

func TestHostileTextChangesNoMarkup(t *testing.T) {
	_, want := parse(t, hostilePage(t, "harmless"))
	for _, text := range laddertest.Hostile {
		page := hostilePage(t, text)
		data, got := parse(t, page)
		if !slices.Equal(got, want) {
			t.Errorf("%q changes the page's elements to %q", text, got)
		}
		if !utf8.ValidString(page) || strings.ContainsFunc(page, func(r rune) bool { return r != '\n' && !inert.Visible(r) }) {
			t.Errorf("%q leaves a control character or invalid UTF-8", text)
		}
		if got := data.Findings[0].Message; got != inert.String(text) {
			t.Errorf("%q arrives as %q", text, got)
		}
	}
}

func TestPageIsTheSameOnEveryRun(t *testing.T) {
	messages := append(laddertest.Traffic(t, laddertest.Group), laddertest.Pings(t, 20, func(i int) string { return fmt.Sprint("error a/", i, " x") })...)
	if first, second := pageOf(t, messages), pageOf(t, messages); first != second {
		t.Error("two runs differ")
	}
}

// The page and the excerpt find the fault by separate ways, which must agree.
func TestEveryRulesSpanMarksItsExcerpt(t *testing.T) {
	compared := 0
	for id, e := range laddertest.Library(t, "").Examples {
		messages, err := example.Traffic(e.Failing)
		if err != nil {
			t.Fatal(err)
		}
		r := New(nil, report.Options{})
		laddertest.Run(messages, engine.Options{}, r.Begin(nil))
		r.End(nil)
		for _, f := range r.data.Findings {
			var diagram diagramJSON
			if err := json.Unmarshal(r.data.Ladders[f.Ladder].Diagram, &diagram); err != nil {
				t.Fatal(err)
			}
			if f.Span == nil || f.Excerpt == nil {
				continue
			}
			marked := slice(diagram.Arrows[f.Arrow].Text, f.Span)
			compared++
			if !strings.HasPrefix(squeeze(marked), squeeze(f.Excerpt[1])) {
				t.Errorf("%s: %s marks %q, but its excerpt %q", id, f.Rule, marked, f.Excerpt[1])
			}
		}
	}
	if compared < 100 {
		t.Errorf("only %d findings have a span", compared)
	}
}

var squeeze = strings.NewReplacer(" ", "", "\n", "", "\t", "", `\t`, "", "…", "").Replace

// slice counts as a script does.
func slice(text string, span []int) string {
	return string(utf16.Decode(utf16.Encode([]rune(text))[span[0]:span[1]]))
}

func TestSpan(t *testing.T) {
	for _, c := range []struct {
		kind                ladder.Kind
		before, fault, want string
	}{
		{ladder.Request, "a\r\nb\r\n", "fault", "fault"},
		{ladder.Request, "😀é\x1b\xff", "😀\x00", `😀\x00`},
		{ladder.Request, "lone", "\r", `\r`},
		{ladder.Floor, strings.Repeat("\x00", 15), "\xab\xcd", "ab\ncd"},
	} {
		d := show(&ladder.Arrow{Kind: c.kind, Data: []byte(c.before + c.fault + "rest")})
		if got := slice(d.Text, d.span(len(c.before), len(c.fault))); got != c.want {
			t.Errorf("after %q: marked %q, want %q", c.before, got, c.want)
		}
	}
	d := show(&ladder.Arrow{Data: make([]byte, maxMessage+10)})
	if span := d.span(maxMessage+1, 2); span != nil || d.Omitted != 10 {
		t.Errorf("past the end: span %v, %d bytes omitted", span, d.Omitted)
	}
}

func TestLongLineIsCutBetweenCharacters(t *testing.T) {
	if got, want := line(strings.Repeat("語", maxLine)), strings.Repeat("語", maxLine/3)+"…"; got != want {
		t.Errorf("got %q", got)
	}
}

func TestVerdictNeverCallsUnreadTrafficClean(t *testing.T) {
	skipped := model.Stats{Skipped: map[model.Skip]int{model.SkipEncrypted: 3}}
	for want, in := range map[string]model.Input{
		`"clean">No errors or warnings<`:                         {SIPMessages: 1},
		`"warning">No errors or warnings in what could be read<`: {SIPMessages: 1, Stats: skipped},
		`"error">Nothing could be checked<`:                      {Err: errors.New("permission denied")},
	} {
		requireContains(t, render(t, report.Options{}, func(r *Report) {
			r.Begin([]string{in.Path})
			r.End([]model.Input{in})
		}), want)
	}
}

func TestFiltersAndBaselineAreStated(t *testing.T) {
	o := report.Options{Narrowed: true, Baselined: func() int { return 2 }}
	requireContains(t, render(t, o, func(*Report) {}), "Only the chosen rules and traffic", "The baseline hides 2 known findings.")
}

func TestLimitsAreStatedAndSpareLateFaults(t *testing.T) {
	messages := laddertest.Pings(t, 50, func(i int) string {
		switch i {
		case 48:
			return "warning a/rare x"
		case 49:
			return "error a/late x"
		}
		return "warning a/common x"
	})
	page := render(t, report.Options{}, func(r *Report) {
		r.left = limits{findings: 5, perRule: 1, arrows: 1, ladderBytes: bySeverity{1, 1, 1, 1}, rows: bySeverity{2, 2, 2, 2}}
		laddertest.Play(r, "call.pcap", messages)
	})
	requireContains(t, page, "1 error and 49 warnings", "43 of the 49 warnings are counted but not listed.",
		"5 of the 7 listed findings show the faulty line", "48 of the 50 sessions and calls have no ladder.",
		"46 of the 50 sessions and calls are not listed.")
	data, _ := parse(t, page)
	if rare, late := data.Findings[5], data.Findings[6]; rare.Rule != "a/rare" || late.Rule != "a/late" || late.Arrow != 0 {
		t.Errorf("the last findings are %+v and %+v", rare, late)
	}
}

func TestCleanCallsLeaveRoomForSessions(t *testing.T) {
	data, _ := parse(t, render(t, report.Options{}, func(r *Report) {
		r.left.ladderBytes = bySeverity{1, 1, 1, 1}
		laddertest.Play(r, "pings.pcap", laddertest.Pings(t, 2, func(int) string { return "none" }))
		laddertest.Play(r, "call.pcap", laddertest.Traffic(t, "use call invite ok ack"))
	}))
	if ping, session := data.Ladders[1], data.Ladders[2]; ping.Diagram != nil || session.Diagram == nil {
		t.Errorf("diagrams: %d bytes for the second ping, %d for the session", len(ping.Diagram), len(session.Diagram))
	}
}

func TestCutLadderKeepsItsFindings(t *testing.T) {
	page := render(t, report.Options{}, func(r *Report) {
		r.left.arrows = 3
		laddertest.Play(r, "call.pcap", laddertest.Traffic(t, laddertest.Group))
	})
	requireContains(t, page, "The last 15 arrows are left out")
	data, _ := parse(t, page)
	if f := data.Findings[2]; f.Arrow != -1 || slice(data.Messages[f.Text].Text, f.Span) != "a doubtful one" {
		t.Errorf("the finding past the cut is %+v", f)
	}
}
