package floor

import (
	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/rules"
)

var sequenceRules = []rules.Rule{{
	ID: "floor/message-sequence-not-raised", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A server raises the message sequence number with each new Idle or Taken. A client takes one whose number has not risen for a late copy, and goes on showing the old state of the floor.",
	Except: "A repeat; gaps, and the wrap after 65535; a message that is overtaken by up to a second; a new count after Connect or Disconnect, or from another SSRC.",
	On:     onMessages(dialect.Idle, dialect.Taken),
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		s := &c.Step
		m, last := s.Message, &s.Channel.Numbered
		if !last.Precedes(m) || rtp.After(m.Sequence, last.Sequence) || last.Overtook(s) {
			return
		}
		if repeats := m.Sequence == last.Sequence && last.SaysTheSame(m); !repeats && s.Line.Once(c.Rule.ID) {
			c.Report(m.Spans.Sequence, "%s has the message sequence number %d, but the %s before it had %d: expected a higher one", m.Name, m.Sequence, last.Mark.Title, last.Sequence).
				SeeMark(last.Mark, "numbered here").UnprovenIf(true)
		}
	}),
}}
