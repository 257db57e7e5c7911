package engine

import (
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	// maxListedEffects is how many effects a cause points to. It takes over the rest too.
	maxListedEffects = 8
	// maxCausesPerCall bounds the search for a cause. Further ones do not wait.
	maxCausesPerCall = 32
)

// causes holds back the findings of rules with Effects, until those have had time to follow.
type causes struct {
	byCall map[uint64][]*cause
	waits  clock.Timers[*cause]
	most   int
	emit   func(model.Finding)
}

type cause struct {
	rules.Cause
	finding model.Finding
	rule    *rules.Rule
	call    *sip.Call
	// explained has the IDs of the other rules whose findings it took over.
	explained []string
	listed    int
}

// areWaiting reports whether a finding on the call may become an effect.
func (cs *causes) areWaiting(call *model.Call) bool { return len(cs.byCall[call.Serial]) > 0 }

// add passes a finding on, attaches it to its cause, or makes it wait as one. The
// record is that of the SIP message which it is about, or nil.
func (cs *causes) add(f *model.Finding, d *rules.Draft, about *sip.Record, call *sip.Call, until clock.Time) {
	waiting := cs.byCall[f.Call.Serial]
	for _, c := range waiting {
		if c.explains(f, about) {
			c.attach(f)
			leaveClue(c.call, &c.finding)
			return
		}
	}
	if d.Cause.Harmless == nil {
		leaveClue(call, f)
	}
	if d.Rule.Effects == nil && d.Cause.Harmless == nil {
		cs.emit(*f)
		return
	}
	c := &cause{Cause: d.Cause, finding: *f, rule: d.Rule, call: call}
	if f.Call.Serial != 0 && len(waiting) < maxCausesPerCall {
		if cs.byCall == nil {
			cs.byCall = map[uint64][]*cause{}
		}
		cs.byCall[f.Call.Serial] = append(waiting, c)
		// Only a fault of a SIP message can explain a failed request.
		if call != nil && about != nil && c.Harmless != nil {
			call.Suspects = append(call.Suspects, c)
		}
	}
	cs.waits.Set(until, c)
}

// explains never hides a finding under a milder one, which could change the exit status.
func (c *cause) explains(f *model.Finding, about *sip.Record) bool {
	return f.Severity <= c.finding.Severity && slices.Contains(c.rule.Effects, f.Rule) &&
		(c.Covers == nil || about == nil || c.Covers(about)) && (c.Lasts == nil || c.Lasts())
}

func (c *cause) attach(effect *model.Finding) {
	note := "the same again"
	if effect.Rule != c.rule.ID {
		note = "as a result, " + effect.Message
		if !slices.Contains(c.explained, effect.Rule) {
			c.explained = append(c.explained, effect.Rule)
		}
	}
	if c.listed < maxListedEffects {
		c.listed++
		c.finding.Related = append(c.finding.Related, model.Related{Note: note, Title: effect.Title, Place: effect.Place})
	}
}

// advance ends the waits that are over, and the oldest ones beyond the limit.
func (cs *causes) advance(now clock.Time) {
	for cs.waits.Due(now) || cs.waits.Len() > cs.most {
		cs.release(cs.waits.Pop())
	}
}

func (cs *causes) close() {
	for cs.waits.Len() > 0 {
		cs.release(cs.waits.Pop())
	}
}

func (cs *causes) release(c *cause) {
	serial := c.finding.Call.Serial
	if rest := slices.DeleteFunc(cs.byCall[serial], func(other *cause) bool { return other == c }); len(rest) > 0 {
		cs.byCall[serial] = rest
	} else {
		delete(cs.byCall, serial)
	}
	if c.call != nil {
		c.call.Suspects = slices.DeleteFunc(c.call.Suspects, func(other sip.Suspect) bool { return other == c })
	}
	if c.explained != nil {
		// So that a search for an effect's rule still leads here.
		c.finding.Message += " (this explains " + strings.Join(c.explained, ", ") + ")"
	} else if c.Harmless != nil && c.Harmless() {
		return
	}
	leaveClue(c.call, &c.finding)
	cs.emit(c.finding)
}
