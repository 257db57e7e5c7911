package engine

import (
	"fmt"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	// A capture evidently loses packets once it lacks this many answered requests,
	// and at least one in rarestLoss.
	leastLost  = 3
	rarestLoss = 2000
)

// loss estimates how much the capture itself has lost. It goes by requests that
// were answered, and so did arrive: what the network loses does not count.
type loss struct {
	answered, lost int
	// messages counts SIP and floor control, and explained the findings that each
	// rule has had put down to loss.
	messages  int
	explained map[*rules.Rule]int
	// first is the response that first showed it.
	first model.Place
}

func (l *loss) noteResponse(s *sip.Step, tracker *sip.Tracker) {
	shown, lost := s.ShowsRequest()
	// What could not be read is counted as a gap already.
	lost = lost && !tracker.HasGaps(s.Call)
	if shown || lost {
		l.answered++
	}
	if lost {
		if l.lost == 0 {
			l.first = s.Place
		}
		l.lost++
	}
}

func (l *loss) isEvident() bool { return l.lost >= leastLost && l.lost*rarestLoss >= l.answered }

// explains reports whether loss accounts for one more finding of a rule. It cannot
// account for more of them than packets were lost.
func (l *loss) explains(rule *rules.Rule) bool {
	if !l.isEvident() || l.explained[rule] >= l.messages*l.lost/l.answered {
		return false
	}
	if l.explained == nil {
		l.explained = map[*rules.Rule]int{}
	}
	l.explained[rule]++
	return true
}

// reportLoss says once what the capture has lost.
func (e *Engine) reportLoss() {
	l := &e.loss
	if !l.isEvident() {
		return
	}
	counts := e.countsOf(l.first.Input)
	counts.Lost = l.lost
	counts.LossEstimate = fmt.Sprintf("about %.2g%%: it lacks %d of %d requests that were answered", min(100*float64(l.lost)/float64(l.answered), 99), l.lost, l.answered)
	it := new(item)
	e.judge.examine(it, &model.Message{Protocol: model.Gap, Skip: model.SkipPacketLoss})
	for i := range it.drafts {
		it.drafts[i].Message += " (" + counts.LossEstimate + ")"
	}
	e.publish(&subject{message: &it.Message, place: l.first}, it.drafts)
}

// excuse lowers a finding to a note if the capture's own faults may explain it.
func (e *Engine) excuse(about *subject, d *rules.Draft, f *model.Finding) {
	if !d.Rule.Absence && !d.Unproven || f.Severity == model.Note {
		return
	}
	switch {
	case about.crossed || !about.overdue && e.disorder.explains(d, &f.Place):
		f.Message += " (the capture's order is unsure by up to 50 ms, which may explain this)"
	case !about.wasResent() && e.loss.explains(d.Rule):
		f.Message += " (the capture is incomplete, which may explain this)"
	default:
		return
	}
	f.Severity = model.Note
}

// wasResent reports whether the sender of an overdue SIP message repeated it, and
// so missed the answer too.
func (about *subject) wasResent() bool {
	s := about.step
	if !about.overdue || s == nil || s.Record == nil {
		return false
	}
	if s.IsRequest() {
		return s.Tx != nil && s.Tx.Sends > 2
	}
	return s.Exchange != nil && s.Exchange.FinalResent
}
