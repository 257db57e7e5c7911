package sip

import "github.com/pocwire/pocwire/internal/decode"

// endings remembers the BYE of dialogs whose state is gone. It is a cache:
// forgetting one costs no more than a finding that is not raised.
type endings [1 << 10]ending

type ending struct {
	key           decode.Hash
	bye, answered *Record
}

func (e *endings) slot(d *Dialog) *ending { return &e[d.key%decode.Hash(len(e))] }

func (e *endings) add(d *Dialog) {
	if d.Initial != nil && d.Bye != nil && d.ByeAnswered != nil && d.Bye.stored == nil {
		*e.slot(d) = ending{d.key, d.Bye, d.ByeAnswered}
	}
}

// recall gives a new dialog the BYE that ended an earlier one with its ID, unless
// a request has created it afresh.
func (e *endings) recall(d *Dialog) {
	switch slot := e.slot(d); {
	case slot.key != d.key:
	case d.Initial == nil:
		d.Bye, d.ByeAnswered = slot.bye, slot.answered
	default:
		*slot = ending{}
	}
}
