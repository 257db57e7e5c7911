package report

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxGroups is how many groups of one rule a capture's report shows, and
	// maxLiveGroups how many it remembers when it shows everything new.
	maxGroups     = 20
	maxLiveGroups = 200
	// maxPlaces is how many of a group's repeats are named.
	maxPlaces = 5
)

// groups gathers the findings that are the same fault from the same sender.
type groups struct {
	byKey  map[groupKey]*group
	list   []*group
	byRule map[string]*ruleTally
	rules  []*ruleTally
}

type groupKey struct {
	rule     string
	severity model.Severity
	sender   netip.Addr
	field    string
	wording  uint64
}

type group struct {
	first  model.Finding
	count  int
	places []repeat
}

type repeat struct {
	input    int
	position string
}

type ruleTally struct {
	id              string
	groups, leftOut int
}

// add reports whether f is the first of its kind.
func (gs *groups) add(f *model.Finding, live bool) bool {
	if gs.byKey == nil {
		gs.byKey, gs.byRule = map[groupKey]*group{}, map[string]*ruleTally{}
	}
	key := groupKey{f.Rule, f.Severity, f.Src.Addr(), f.Field, wording(f.Message)}
	if g := gs.byKey[key]; g != nil {
		g.count++
		if len(g.places) < maxPlaces {
			g.places = append(g.places, repeat{f.Input, faultPosition(f)})
		}
		return false
	}
	rule := gs.byRule[f.Rule]
	if rule == nil {
		rule = &ruleTally{id: f.Rule}
		gs.byRule[f.Rule], gs.rules = rule, append(gs.rules, rule)
	}
	switch {
	case rule.groups < maxGroups || live && rule.groups < maxLiveGroups:
		g := &group{first: *f, count: 1}
		rule.groups++
		gs.byKey[key], gs.list = g, append(gs.list, g)
	case !live:
		rule.leftOut++
	}
	return true
}

// wording hashes (FNV-1a) the words of a message that hold no digit. The others
// are tags, ports and counters, which differ each time that a fault recurs.
func wording(message string) uint64 {
	const prime = 1099511628211
	kept := uint64(14695981039346656037)
	withWord, hasDigit := kept, false
	for i := 0; i <= len(message); i++ {
		if i < len(message) && message[i] != ' ' {
			withWord, hasDigit = (withWord^uint64(message[i]))*prime, hasDigit || message[i]-'0' < 10
			continue
		}
		if !hasDigit {
			kept = withWord
		}
		withWord, hasDigit = kept, false
	}
	return kept
}

// repeats says how often and where the fault came again, or "" if it did not.
func (g *group) repeats(paths []string) string {
	if g.count == 1 {
		return ""
	}
	places := make([]string, len(g.places))
	for i, p := range g.places {
		places[i] = p.position
		if p.input != g.first.Input {
			places[i] = paths[p.input] + " " + p.position
		}
	}
	sender, more := "", ""
	if g.first.Src.IsValid() {
		sender = " from this sender"
	}
	if n := g.count - 1 - len(places); n > 0 {
		more = fmt.Sprintf(" and %d more", n)
	}
	return fmt.Sprintf("%d times%s: also at %s%s (--all shows each)", g.count, sender, strings.Join(places, ", "), more)
}
