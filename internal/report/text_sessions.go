package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxSessions is how many sessions of a capture are listed by default.
	maxSessions = 10
	// maxListed is how many parties, grants or bursts a session's line names.
	maxListed = 6
)

func (t *text) session(s model.Session) {
	t.sessions++
	if t.sessions <= maxSessions || t.All {
		t.listing.Add([]byte(t.describe(&s) + "\n"))
	}
}

func (t *text) showSessions() {
	if t.sessions == 0 {
		return
	}
	t.separate()
	t.err = cmp.Or(t.err, t.listing.Drain(t.w))
	if t.sessions > maxSessions && !t.All {
		t.printf("%s not shown; --all lists them\n\n", phrase.Count(t.sessions-maxSessions, "more PoC session"))
	}
}

func (t *text) describe(s *model.Session) string {
	outcome := string(s.Outcome)
	if s.Status != 0 {
		outcome += " with " + strconv.Itoa(s.Status)
	}
	b := t.newBlock(&s.First, join("PoC session", labelled("release ", s.Release, ""), string(s.Type), cmp.Or(outcome, "no end seen")))
	setupTime := ""
	if s.SetupTime > 0 {
		setupTime = "took " + phrase.Duration(s.SetupTime)
	}
	b.row("subject", s.Subject)
	b.row("flow", s.Flow)
	b.row("set-up", join(string(s.Setup), labelled("", string(s.AnswerMode), " answer"), string(s.AnswerState), setupTime))
	b.row("QoE", QoE(s))
	b.row("parties", listParties(s.Parties))
	b.row("grants", labelled("after ", list(s.GrantTimes, 0, func(d time.Duration) string { return cmp.Or(phrase.Duration(d), "0 ms") }), ""))
	b.row("bursts", list(s.Bursts, s.BurstsOmitted, describeBurst))
	b.row("messages", Transfers(s))
	label := "speech"
	for _, line := range Speech(s, maxListed) {
		b.row(label, line)
		label = ""
	}
	return b.String()
}

func listParties(parties []model.Party) string {
	return list(parties, 0, func(p model.Party) string { return partyName(p) + labelled(" (", string(p.Role), ")") })
}

// QoE gives a session's QoE profile, and the one that an answer put in its place.
func QoE(s *model.Session) string { return join(s.QoE, labelled("answered with ", s.AnsweredQoE, "")) }

func describeBurst(b model.Burst) string {
	length := ""
	if !b.First.Time.IsZero() && b.End.After(b.First.Time) {
		length = phrase.Duration(b.End.Sub(b.First.Time))
	}
	return cmp.Or(b.Talker, "unknown talker") + labelled(" (", join(length, string(b.Ending), Trouble(&b)), ")")
}

// list names the first items, and counts the others with those already omitted.
func list[T any](items []T, omitted int, name func(T) string) string {
	names := make([]string, min(len(items), maxListed))
	for i := range names {
		names[i] = name(items[i])
	}
	omitted += len(items) - len(names)
	if omitted > 0 {
		names = append(names, fmt.Sprintf("and %d more", omitted))
	}
	return join(names...)
}

func labelled(prefix, value, suffix string) string {
	if value == "" {
		return ""
	}
	return prefix + value + suffix
}

func join(phrases ...string) string {
	return strings.Join(slices.DeleteFunc(phrases, func(s string) bool { return s == "" }), ", ")
}
