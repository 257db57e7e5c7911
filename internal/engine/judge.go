package engine

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
)

// item is a message between the two stages.
type item struct {
	plan   *plan
	drafts []rules.Draft
	// overLimit is set if a limit kept some of the body from being read, and
	// tooLarge if one made a gap of the whole message.
	overLimit, tooLarge bool
	// panicked is set if the first stage did not finish.
	panicked error
	decode.Message
}

// judge is the first stage.
type judge struct {
	planner
	runner   *rules.Runner
	memo     *decode.Memo
	recovers bool
}

func (e *Engine) newJudge() *judge {
	return &judge{planner: planner{rules: e.enabled}, runner: rules.NewRunner(e.options.Release), memo: new(decode.Memo), recovers: e.options.Recover}
}

func (j *judge) examine(it *item, m *model.Message) {
	it.panicked = nil
	if j.recovers {
		defer it.recoverFirstStage()
	}
	if m.Hole != 0 {
		it.Message.Message = *m
		return
	}
	it.Memo = j.memo
	it.Decode(m)
	it.tooLarge = it.Protocol == model.Gap && m.Protocol != model.Gap
	it.drafts, it.overLimit = it.drafts[:0], it.BodyOverLimit()
	if it.Protocol != model.Datagram {
		j.check(it)
	}
}

func (j *judge) check(it *item) {
	it.plan = j.planFor(&it.Message)
	r := j.runner
	r.Message, r.Drafts = &it.Message, it.drafts
	r.Run(it.plan.alone, it.Profiles)
	it.drafts = r.Drafts
}
