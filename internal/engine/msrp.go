package engine

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/discrete"
)

func (e *Engine) followMSRP(it *item, place model.Place) {
	u := &e.user
	c := &u.runner.Frame
	c.Message, c.Step = &it.Message, u.discrete.Locate(place, it.MSRP)
	about := &subject{message: &it.Message, place: place, call: c.Step.Call}
	// MSRP never sends a frame again, so the capture has seen this one twice.
	if e.isRepeat(it.Data, place) {
		e.announce(about, true)
		return
	}
	u.runner.Drafts = it.drafts
	u.runner.Run(u.frameRules, 0)
	it.drafts, u.runner.Drafts = e.newFrameFaults(u.runner.Drafts, &c.Step), nil

	e.announce(about, false)
	e.publish(about, it.drafts)
	u.discrete.Apply(&c.Step, it.MSRP)
}

// newFrameFaults drops what unread traffic could explain, and a fault that an
// earlier chunk or hop of the same message has shown.
func (e *Engine) newFrameFaults(drafts []rules.Draft, step *discrete.Step) []rules.Draft {
	keyOf := func(d *rules.Draft) decode.Hash { return step.Topic.With(decode.Sum([]byte(d.Rule.ID))) }
	var keys []decode.Hash
	drafts = slices.DeleteFunc(drafts, func(d rules.Draft) bool {
		if d.Rule.Absence && (e.tracker.MissedBetween(&step.Place) || step.Stream != nil && e.hasGaps(step.Stream.Media, &step.Place)) {
			return true
		}
		keys = append(keys, keyOf(&d))
		_, seen := e.faulty.Get(keyOf(&d), e.clock.Now())
		return seen
	})
	for _, key := range keys {
		e.noteFaulty(key)
	}
	return drafts
}

func (e *Engine) frameOverdue(expiry discrete.Expiry, request *discrete.Request) {
	if e.tracker.MissedSince(&request.Place, request.At) {
		return
	}
	u := &e.user
	u.marked.Decode(&model.Message{Protocol: model.MSRP, Data: []byte(request.FirstLine())})
	u.runner.Message, u.runner.Drafts = &u.marked, nil
	u.runner.Run(u.frameOverdueRules[expiry], 0)
	// The chunks of a message that nobody answers are one fault.
	drafts := e.newFrameFaults(u.runner.Drafts, &discrete.Step{Place: request.Place, Topic: request.Topic})
	e.publish(&subject{message: &u.marked, place: request.Place, call: request.Call, overdue: true}, drafts)
}
