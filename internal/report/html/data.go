package html

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/ladder"
	"github.com/pocwire/pocwire/internal/rules/catalog"
)

// maxLine is how many bytes of a one-line text, such as a Call-ID, the page holds.
const maxLine = 1000

// pageJSON is all that the script reads. Its form is private to the page.
type pageJSON struct {
	Inputs   []string             `json:"inputs"`
	Rules    map[string]*ruleJSON `json:"rules"`
	Findings []findingJSON        `json:"findings,omitempty"`
	Ladders  []ladderJSON         `json:"ladders,omitempty"`
	Messages []messageJSON        `json:"messages,omitempty"`
}

type ruleJSON struct {
	ID     string `json:"-"`
	Count  int    `json:"count"`
	Source string `json:"source"`
	Basis  string `json:"basis,omitempty"`
	Why    string `json:"why,omitempty"`
	Except string `json:"except,omitempty"`

	worst  model.Severity
	listed int
}

type placeJSON struct {
	Input int    `json:"input"`
	Seq   uint64 `json:"seq"`
	// Where is "frame 12" or "line 340".
	Where string `json:"where"`
}

// position indexes the page's ladders and their arrows. Each is -1 if left out.
type position struct {
	Ladder int `json:"ladder"`
	Arrow  int `json:"arrow"`
}

type findingJSON struct {
	placeJSON
	position
	Rule     string `json:"rule"`
	Severity string `json:"severity"`
	Message  string `json:"message"`
	Title    string `json:"title"`
	Hop      string `json:"hop"`
	Time     string `json:"time,omitempty"`
	CallID   string `json:"callId,omitempty"`
	// Excerpt is the text before the fault, the fault, and the text after it.
	Excerpt []string `json:"excerpt,omitempty"`
	// Text indexes the page's messages, and is -1 if the message is not there.
	Text int `json:"text"`
	// Span is the fault's start and end in the message's text.
	Span    []int         `json:"span,omitempty"`
	Related []relatedJSON `json:"related,omitempty"`
}

type relatedJSON struct {
	placeJSON
	Note  string `json:"note"`
	Title string `json:"title"`
}

type ladderJSON struct {
	placeJSON
	Title   string      `json:"title"`
	Who     string      `json:"who"`
	Session bool        `json:"session"`
	Outcome string      `json:"outcome"`
	Facts   [][2]string `json:"facts"`
	// Counts has the number of errors, warnings and notes.
	Counts  [3]int          `json:"counts"`
	Diagram json.RawMessage `json:"diagram,omitempty"`
}

type diagramJSON struct {
	Columns [][]string  `json:"columns"`
	Arrows  []arrowJSON `json:"arrows"`
	Bursts  []burstJSON `json:"bursts,omitempty"`
	Notes   []string    `json:"notes,omitempty"`
}

type arrowJSON struct {
	placeJSON
	messageJSON
	Kind   string `json:"kind"`
	From   int    `json:"from"`
	To     int    `json:"to"`
	Label  string `json:"label"`
	Remark string `json:"remark,omitempty"`
	Repeat bool   `json:"repeat,omitempty"`
	// At is in seconds from the diagram's start.
	At   *float64 `json:"at,omitempty"`
	Time string   `json:"time,omitempty"`
	Hop  string   `json:"hop,omitempty"`
}

type burstJSON struct {
	Talker  string  `json:"talker"`
	Seq     uint64  `json:"seq"`
	Start   float64 `json:"start"`
	End     float64 `json:"end"`
	Ending  string  `json:"ending"`
	Length  string  `json:"length"`
	Packets string  `json:"packets,omitempty"`
	// Trouble is what went wrong with its speech.
	Trouble   string         `json:"trouble,omitempty"`
	Listeners []listenerJSON `json:"listeners,omitempty"`
}

type listenerJSON struct {
	Name string `json:"name"`
	// Addr tells apart the legs of one user.
	Addr      string          `json:"addr"`
	Reception model.Reception `json:"reception"`
	Text      string          `json:"text"`
	// Clipped is in seconds.
	Clipped float64 `json:"clipped,omitempty"`
}

// line makes a text from the capture fit to show.
func line(s string) string {
	if len(s) > maxLine {
		end := maxLine
		for end > maxLine-utf8.UTFMax && !utf8.RuneStart(s[end]) {
			end--
		}
		s = s[:end] + "…"
	}
	return inert.String(s)
}

func lines(texts []string) []string {
	shown := make([]string, len(texts))
	for i, s := range texts {
		shown[i] = line(s)
	}
	return shown
}

// place counts inputs over the whole run: base is the number before this capture.
func place(at *model.Place, base int) placeJSON {
	p := placeJSON{Input: base + at.Input, Seq: at.Seq, Where: fmt.Sprint("frame ", at.Frame)}
	if at.FileLine > 0 {
		p.Where = fmt.Sprint("line ", at.FileLine)
	}
	return p
}

func describeRule(f *model.Finding) *ruleJSON {
	j := &ruleJSON{ID: f.Rule, Source: f.Source}
	if rule := catalog.Find(f.Rule); rule != nil {
		j.Why, j.Except, j.Basis = rule.Why, rule.Except, catalog.Caveat(rule)
	}
	return j
}

func describeFinding(f *model.Finding, l *ladder.Ladder, a *ladder.Arrow, base int) findingJSON {
	j := findingJSON{
		placeJSON: place(&f.Place, base), Rule: f.Rule, Severity: f.Severity.String(),
		Message: line(f.Message), Title: line(f.Title), CallID: line(f.Call.ID),
		Hop: line(l.Columns[a.From].String() + " → " + l.Columns[a.To].String()),
	}
	if f.FileLine > 0 {
		j.Where = fmt.Sprint("line ", f.Line)
	}
	if !f.Time.IsZero() {
		j.Time = phrase.Timestamp(f.Time)
	}
	if e := f.Excerpt; e.Text != "" {
		end := min(e.End, len(e.Text))
		start := min(e.Start, end)
		j.Excerpt = lines([]string{e.Text[:start], e.Text[start:end], e.Text[end:]})
	}
	for i := range f.Related {
		other := &f.Related[i]
		j.Related = append(j.Related, relatedJSON{place(&other.Place, base), line(other.Note), line(other.Title)})
	}
	return j
}

func summarize(l *ladder.Ladder, base int, counts bySeverity) ladderJSON {
	j := ladderJSON{
		placeJSON: place(&l.Arrows[0].Place, base), Title: line(l.Title()), Who: line(l.Who()),
		Session: l.Session != nil, Outcome: l.Outcome(), Facts: [][2]string{},
		Counts: [...]int{counts[model.Error], counts[model.Warning], counts[model.Note]},
	}
	for _, fact := range l.Facts() {
		j.Facts = append(j.Facts, [2]string{fact.Name, line(fact.Value)})
	}
	return j
}

// draw describes the first n arrows of l.
func draw(l *ladder.Ladder, base, n int) diagramJSON {
	start := l.Start()
	d := diagramJSON{Notes: slices.Clone(l.Notes)}
	for _, c := range l.Columns {
		d.Columns = append(d.Columns, lines(c.Lines()))
	}
	room := maxLadderText
	for _, a := range l.Arrows[:n] {
		j := describeArrow(a, base, start)
		if room <= 0 && len(a.Findings) == 0 || room <= -maxLadderText {
			j.messageJSON = messageJSON{Omitted: len(a.Data)}
		}
		room -= len(j.Text)
		d.Arrows = append(d.Arrows, j)
	}
	if rest := len(l.Arrows) - n; rest > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("The last %s are left out: poclint flow draws them all.", phrase.Count(rest, "arrow")))
	}
	if s := l.Session; s != nil && !start.IsZero() {
		for _, b := range s.Bursts {
			d.Bursts = append(d.Bursts, describeBurst(b, s, start))
		}
		if s.BurstsOmitted > 0 {
			d.Notes = append(d.Notes, fmt.Sprintf("The timeline leaves out %s.", phrase.Count(s.BurstsOmitted, "talk burst")))
		}
	}
	return d
}

func describeArrow(a *ladder.Arrow, base int, start time.Time) arrowJSON {
	j := arrowJSON{
		placeJSON: place(&a.Place, base), messageJSON: show(a).messageJSON, Kind: a.Kind.String(),
		From: a.From, To: a.To, Label: line(a.Label), Remark: line(a.Remark()), Repeat: a.Repeat,
	}
	if !a.Time.IsZero() {
		j.At, j.Time = new(seconds(start, a.Time)), phrase.Timestamp(a.Time)
	}
	if a.Src.IsValid() && a.Dst.IsValid() {
		j.Hop = line(strings.TrimSpace(fmt.Sprintf("%s %s → %s", a.Transport, a.Src, a.Dst)))
	}
	return j
}

func describeBurst(b model.Burst, s *model.Session, start time.Time) burstJSON {
	j := burstJSON{
		Talker: line(cmp.Or(b.Talker, "unknown talker")), Seq: b.First.Seq, Start: seconds(start, b.First.Time),
		Ending: strings.ReplaceAll(cmp.Or(string(b.Ending), "capture ended"), "-", " "),
	}
	j.End = max(seconds(start, cmp.Or(b.End, s.End)), j.Start)
	j.Length = cmp.Or(phrase.Duration(cmp.Or(b.End, s.End).Sub(b.First.Time)), "0 ms")
	if b.Packets > 0 {
		j.Packets = phrase.Count(b.Packets, "packet")
	}
	j.Trouble = report.Trouble(&b)
	for i := range b.Listeners {
		if l := &b.Listeners[i]; l.Reception != model.NotCaptured || b.Packets > 0 {
			j.Listeners = append(j.Listeners, listenerJSON{line(report.ListenerName(l)), l.Addr.String(), l.Reception, report.Reception(l), l.Clipped.Seconds()})
		}
	}
	return j
}

func seconds(start, t time.Time) float64 { return t.Sub(start).Round(time.Millisecond).Seconds() }
