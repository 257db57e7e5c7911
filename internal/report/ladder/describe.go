package ladder

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/result"
)

// maxListed is how many parties or Call-IDs a heading names.
const maxListed = 6

// Fact is one labelled line of a ladder's heading.
type Fact struct{ Name, Value string }

// Title says what the ladder shows, such as "1-1 PoC session" or "SIP REGISTER".
func (l *Ladder) Title() string {
	if s := l.Session; s != nil {
		kind := cmp.Or(map[string]string{"adhoc": "Ad hoc", "prearranged": "Pre-arranged", "chat": "Chat"}[s.Type], s.Type)
		return strings.TrimSpace(kind + " PoC session")
	}
	for _, a := range l.Arrows {
		switch {
		case a.Kind == Request && len(l.Calls) > 0:
			return "SIP " + a.Label
		case a.Kind == Request:
			return a.Label
		case a.Kind == Floor:
			return "Floor control"
		}
	}
	if l.Arrows[0].Kind == Absent && len(l.Calls) > 0 {
		return "Late findings"
	}
	return [...]string{Response: "SIP response", Media: "Media", Absent: "Traffic that is not shown"}[l.Arrows[0].Kind]
}

// Who names the caller and the called, as far as they are known.
func (l *Ladder) Who() string {
	var from, to []string
	if l.Session != nil {
		for _, p := range l.Session.Parties {
			if p.Role == "inviter" || p.Role == "joined" {
				from = append(from, cmp.Or(p.URI, p.Name))
			} else {
				to = append(to, cmp.Or(p.URI, p.Name))
			}
		}
	}
	if len(from)+len(to) == 0 && len(l.Calls) > 0 {
		from, to = present(l.Calls[0].From), present(l.Calls[0].To)
	}
	if len(to) == 0 {
		return enumerate(from)
	}
	return strings.TrimSpace(enumerate(from) + " to " + enumerate(to))
}

// Outcome says how a PoC session ended, and is empty for other traffic.
func (l *Ladder) Outcome() string {
	s := l.Session
	if s == nil {
		return ""
	}
	if s.Status != 0 {
		return fmt.Sprintf("%s with %d", s.Outcome, s.Status)
	}
	return strings.ReplaceAll(s.Outcome, "-", " ")
}

// Facts returns what else is known of the ladder's traffic.
func (l *Ladder) Facts() []Fact {
	var facts []Fact
	add := func(name string, values ...string) {
		if value := strings.Join(present(values...), ", "); value != "" {
			facts = append(facts, Fact{name, value})
		}
	}
	if start := l.Start(); !start.IsZero() {
		add("Start", Timestamp(start))
	}
	if s := l.Session; s != nil {
		add("Flow", s.Flow)
		add("Mode", spell("PoC %s", s.Release), s.Setup, spell("%s answer", s.AnswerMode), s.AnswerState)
		add("Outcome", l.Outcome(), spell("set up in %s", Duration(s.SetupTime)))
		add("Floor", floorFacts(s)...)
	}
	ids := make([]string, len(l.Calls))
	for i, c := range l.Calls {
		ids[i] = c.ID
	}
	add("Call-ID", enumerate(present(ids...)))
	return facts
}

func floorFacts(s *result.Session) (facts []string) {
	if n := len(s.Bursts) + s.BurstsOmitted; n > 0 {
		facts = append(facts, Count(n, "talk burst"))
	}
	if len(s.GrantTimes) > 0 {
		facts = append(facts, spell("granted within %s", Duration(slices.Max(s.GrantTimes))))
	}
	return facts
}

// spell puts value into format, unless it is empty.
func spell(format, value string) string {
	if value == "" {
		return ""
	}
	return fmt.Sprintf(format, value)
}

func enumerate(items []string) string {
	var shown []string
	for _, item := range items[:min(len(items), maxListed)] {
		shown = append(shown, clip(item, 200))
	}
	if len(items) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(items)-maxListed)
	}
	return strings.Join(shown, ", ")
}

// present returns the texts that are not empty.
func present(texts ...string) []string {
	return slices.DeleteFunc(texts, func(s string) bool { return s == "" })
}

// clip shortens s to n characters and an ellipsis.
func clip(s string, n int) string {
	for i := range s {
		if n--; n < 0 {
			return s[:i] + "..."
		}
	}
	return s
}

// Count returns "1 packet" or "2,000 packets".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Number writes a count with its thousands apart.
func Number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Number(n/1000), n%1000)
}

// Duration returns "80 ms" or "2.5 s", and "" for a time that is not known.
func Duration(d time.Duration) string {
	switch {
	case d <= 0:
		return ""
	case d < time.Millisecond:
		return "under 1 ms"
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

// Timestamp writes t in UTC, so that a report is the same wherever it is made.
func Timestamp(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05.000 UTC") }

// Unread says what of an input was not read, a sentence for each cause.
func Unread(in *result.Input) (gaps []Gap) {
	if in.Err != nil {
		gaps = append(gaps, Gap{What: "could not be read: " + in.Err.Error(), Fatal: true})
	} else if in.SIPMessages+in.FloorMessages+in.Bodies == 0 {
		gaps = append(gaps, Gap{What: "holds no SIP or floor message that can be read", Fatal: true})
	}
	for _, skip := range slices.Sorted(maps.Keys(in.Skipped)) {
		what := fmt.Sprintf("%s not read: %s%s", Count(in.Skipped[skip], "item"), skip.Cause(), spell(" (%s)", in.Details[skip]))
		gaps = append(gaps, Gap{What: what, Advice: skip.Advice()})
	}
	return gaps
}

// Gap is a part of an input that no ladder can show.
type Gap struct {
	What, Advice string
	// Fatal is set where the input as a whole is of no use.
	Fatal bool
}
