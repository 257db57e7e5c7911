package ladder

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
)

// maxListed is how many parties or Call-IDs a heading names.
const maxListed = 6

// Fact is one labelled line of a ladder's heading.
type Fact struct{ Name, Value string }

// Title says what the ladder shows, such as "1-1 PoC session" or "SIP REGISTER".
func (l *Ladder) Title() string {
	if s := l.Session; s != nil {
		kind := cmp.Or(map[string]string{"adhoc": "Ad hoc", "prearranged": "Pre-arranged", "chat": "Chat"}[string(s.Type)], string(s.Type))
		return strings.TrimSpace(kind + " PoC session")
	}
	for _, a := range l.Arrows {
		switch {
		case a.Kind == Request && len(l.Calls) > 0:
			return "SIP " + a.Label
		case a.Kind == Request:
			return a.Label
		case a.Kind == Response:
			return "SIP " + cmp.Or(a.hints.method, "response")
		case a.Kind == Floor:
			return "Floor control"
		case a.Kind == Discrete:
			return "MSRP"
		case a.Kind == Media:
			return "Media"
		}
	}
	if len(l.Calls) > 0 {
		return "Late findings"
	}
	return "Traffic that was not read"
}

// Who names the caller and the called, as far as they are known.
func (l *Ladder) Who() string {
	var from, to []string
	if l.Session != nil {
		for _, p := range l.Session.Parties {
			if p.Role == model.Inviter || p.Role == model.Joined {
				from = append(from, cmp.Or(p.URI, p.Name))
			} else if p.Role != model.Listed {
				to = append(to, cmp.Or(p.URI, p.Name))
			}
		}
	}
	if len(from)+len(to) == 0 && len(l.Calls) > 0 {
		from, to = nonEmpty(l.Calls[0].From), nonEmpty(l.Calls[0].To)
	}
	if len(to) == 0 || slices.Equal(from, to) {
		return enumerate(from)
	}
	return strings.TrimSpace(enumerate(from) + " to " + enumerate(to))
}

// listedParties names those whom only a conference document shows.
func listedParties(s *model.Session) string {
	var uris []string
	for _, p := range s.Parties {
		if p.Role == model.Listed {
			uris = append(uris, p.URI)
		}
	}
	return enumerate(uris)
}

// Outcome says how a PoC session ended, and is empty for other traffic.
func (l *Ladder) Outcome() string {
	s := l.Session
	if s == nil {
		return ""
	}
	if s.Status != 0 {
		return fmt.Sprintf("%s with %d", string(s.Outcome), s.Status)
	}
	return strings.ReplaceAll(string(s.Outcome), "-", " ")
}

// Facts returns what is known of the ladder's traffic.
func (l *Ladder) Facts() []Fact {
	var facts []Fact
	add := func(name string, values ...string) {
		if value := strings.Join(nonEmpty(values...), ", "); value != "" {
			facts = append(facts, Fact{name, value})
		}
	}
	add("Parties", l.Who())
	if start := l.Start(); !start.IsZero() {
		add("Start", phrase.Timestamp(start))
	}
	if s := l.Session; s != nil {
		add("Also listed", listedParties(s))
		add("Subject", s.Subject)
		add("Flow", s.Flow)
		add("Mode", formatIfSet("PoC %s", s.Release), string(s.Setup), formatIfSet("%s answer", string(s.AnswerMode)), string(s.AnswerState))
		add("QoE", report.QoE(s))
		add("Outcome", l.Outcome(), formatIfSet("set up in %s", phrase.Duration(s.SetupTime)))
		add("Floor", floorFacts(s)...)
		add("Messages", report.Transfers(s))
		for _, line := range report.Speech(s, maxListed) {
			add("Speech", line)
		}
	}
	ids := make([]string, len(l.Calls))
	for i, c := range l.Calls {
		ids[i] = c.ID
	}
	add("Call-ID", enumerate(nonEmpty(ids...)))
	return facts
}

func floorFacts(s *model.Session) (facts []string) {
	if n := len(s.Bursts) + s.BurstsOmitted; n > 0 {
		facts = append(facts, phrase.Count(n, "talk burst"))
	}
	troubled := 0
	for i := range s.Bursts {
		if b := &s.Bursts[i]; b.Silent || len(b.Listeners) > 0 && report.Suffered(&b.Listeners[0]) {
			troubled++
		}
	}
	if troubled > 0 {
		facts = append(facts, phrase.Number(troubled)+" with speech missing")
	}
	if len(s.GrantTimes) > 0 {
		facts = append(facts, formatIfSet("granted within %s", phrase.Duration(slices.Max(s.GrantTimes))))
	}
	return facts
}
