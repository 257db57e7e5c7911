package engine

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
)

// followAlone handles a message that belongs to no tracked state.
func (e *Engine) followAlone(it *item, place model.Place) {
	about := &subject{message: &it.Message, place: place}
	if it.Protocol == model.SIP {
		about.call = it.Call()
	}
	repeat := len(it.drafts) > 0 && e.isRepeat(it.Data, place)
	e.announce(about, repeat)
	if !repeat {
		e.publish(about, e.withoutPassedOn(it))
	}
}

// isRepeat tells the retransmissions of faulty messages that are not tracked.
func (e *Engine) isRepeat(data []byte, place model.Place) bool {
	src, dst := decode.SumHost(place.Src.Addr().As16()), decode.SumHost(place.Dst.Addr().As16())
	key := decode.Sum(data).With(src).With(dst)
	_, seen := e.faulty.Get(key, e.clock.Now())
	if !seen {
		e.noteFaulty(key)
	}
	return seen
}

func (e *Engine) noteFaulty(key decode.Hash) {
	e.countsOf(e.input).exceed(overState, e.faulty.Put(key, struct{}{}, e.clock.Now()))
}

// withoutPassedOn returns the drafts of a message that is not tracked, less the
// faults that its sender received and merely forwards or echoes.
func (e *Engine) withoutPassedOn(it *item) []rules.Draft {
	if it.Protocol != model.SIP || it.Src.Addr() == it.Dst.Addr() {
		return it.drafts
	}
	src, dst := decode.SumHost(it.Src.Addr().As16()), decode.SumHost(it.Dst.Addr().As16())
	message := it.Hash.CallID.With(it.Hash.FromTag).With(decode.Hash(it.CSeq))
	return slices.DeleteFunc(it.drafts, func(d rules.Draft) bool {
		fault := message.With(decode.Sum([]byte(d.Rule.ID))).With(decode.Sum(it.Data[d.Offset : d.Offset+d.Length]))
		e.noteFaulty(fault.With(dst))
		_, received := e.faulty.Get(fault.With(src), e.clock.Now())
		return received
	})
}
