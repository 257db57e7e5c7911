package engine

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// followTrouble ties what the network reports to what it hit. It is no message, and
// so is neither counted nor announced.
func (e *Engine) followTrouble(it *item, place model.Place) {
	r := e.runner
	c := &r.Trouble
	*c = rules.TroubleContext{MessageContext: &r.MessageContext, Place: place, Now: e.clock.Now()}
	e.locateTrouble(c, &it.Message.Message)
	if by := it.Trouble.By; by.IsValid() {
		c.Place.Src, c.Place.Dst = netip.AddrPortFrom(by, 0), place.Src
		if by == place.Dst.Addr() {
			c.Place.Src = place.Dst
		}
	}
	r.Message, r.Drafts = &it.Message, it.drafts[:0]
	r.Run(e.troubleRules, 0)
	it.drafts = r.Drafts
	about := subject{message: &it.Message, place: c.Place}
	switch {
	case c.Line != nil:
		about.call = callOf(c.Line.Leg)
	case c.Attempt != nil && c.Attempt.Named.Tx != nil:
		about.call = c.Attempt.Named.Tx.Exchange.Call.Call
	case c.Hit.Tx != nil:
		exchange := c.Hit.Tx.Exchange
		about.call = exchange.Call.Call
		if it.Trouble.Kind != model.StrayBytes {
			about.message, about.step = nil, &sip.Step{Record: c.Hit.Record, Call: exchange.Call, Tx: c.Hit.Tx, Exchange: exchange}
		}
	}
	e.publish(&about, it.drafts)
}

func (e *Engine) locateTrouble(c *rules.TroubleContext, m *model.Message) {
	switch kind := m.Trouble.Kind; {
	case kind == model.StrayBytes:
		c.Hit = e.network.Hit(m)
	case m.Transport == model.UDP:
		e.locateBounce(c, m)
	case kind == model.TooBig:
		// TCP sends smaller segments by itself.
	case kind == model.ConnectionReset:
		c.Hit = e.network.Unanswered(m.Src, m.Dst)
	case kind.IsICMP() && e.network.Hit(m).Record != nil:
		c.Hit = e.network.Unanswered(m.Src, m.Dst)
	default:
		c.Attempt = e.network.NewAttempt(m)
	}
}

func (e *Engine) locateBounce(c *rules.TroubleContext, m *model.Message) {
	line, from := e.user.media.LineOf(&c.Place)
	switch {
	case line == nil:
		if !rtp.HasVersion(m.Data) && e.tracker.HasHeard(m.Src.Addr(), m.Dst.Addr()) {
			c.Hit = e.network.Hit(m)
		}
	case line.Leg.Dialog != nil && !line.Leg.Over() && rtp.Classify(m.Data) != rtp.STUN:
		c.Line, c.Receiver = line, from.Other()
		c.Watch, c.FirstBounce = e.network.NoteBounce(line.Leg.Call, m.Dst)
	}
}
