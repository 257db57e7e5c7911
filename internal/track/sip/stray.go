package sip

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// Stray says how a request misses the dialog that it was meant for.
type Stray uint8

// The ways to miss a dialog.
const (
	WrongToTag Stray = iota + 1
	WrongFromTag
	SwappedTags
	WrongCallID
)

// sides returns the side that has this tag, or else the callee, and the other.
func (d *Dialog) sides(tag decode.Hash) (own, other *Side) {
	if d.Caller.Tag == tag {
		return &d.Caller, &d.Callee
	}
	return &d.Callee, &d.Caller
}

func (d *Dialog) hasTag(tag decode.Hash) bool { return tag == d.Caller.Tag || tag == d.Callee.Tag }

func (side *Side) hasTarget(uri decode.ShortHash) bool {
	return slices.ContainsFunc(side.Targets, func(target Target) bool { return target.Record.Hash.Contact == uri })
}

// sent reports whether request comes from where the side's earlier messages did.
func (side *Side) sent(request *Record) bool {
	if side.originator != 0 {
		return side.originator == request.Hash.Originator
	}
	return len(side.Targets) > 0 && request.FromOriginator() && request.hasAddresses() && side.Targets[0].Record.source == request.source
}

// admits judges a message that has the ID of d, by where its request comes from
// and goes to. It may have its tags swapped, or belong to an unseen leg of a
// back-to-back agent that keeps the ID.
func (d *Dialog) admits(s *Step) bool {
	sender, peer := d.sides(s.Hash.FromTag)
	if !s.IsRequest() {
		return sender.originator == 0 || sender.sent(s.Record)
	}
	if sender.originator != 0 && sender.sent(s.Record) || peer.hasTarget(s.Hash.RequestURI) {
		return true
	}
	fromPeer, toSender := peer.sent(s.Record), sender.hasTarget(s.Hash.RequestURI)
	if fromPeer && toSender {
		s.Stray, s.Meant = SwappedTags, d
		s.Exchange.Dialog, s.Exchange.sender = d, peer
		return true
	}
	return sender.originator == 0 && (sender.sent(s.Record) || !fromPeer && !toSender)
}

// locateStray finds the dialog that a request which matches none was meant for:
// one whose start was seen, and whose ID differs in one part alone.
func (t *Tracker) locateStray(s *Step) {
	from, to := s.Hash.FromTag, s.Hash.ToTag
	if s.Call.gaveOut(from, to) {
		return
	}
	for _, d := range slices.Backward(s.Call.Dialogs) {
		// An ACK may be the late one of a failure, and without a tag that of a 2xx only.
		if d.Initial == nil || d.hasTag(from) == d.hasTag(to) || s.Method == sipmsg.MethodAck && (s.CSeq < d.Initial.CSeq || d.Confirmed == nil) {
			continue
		}
		s.Stray, s.Meant = WrongToTag, d
		if d.hasTag(to) {
			s.Stray = WrongFromTag
		}
		return
	}
	if d := t.byTags.Get(from + to); d != nil && d.hasTag(from) && d.hasTag(to) && len(s.Call.Dialogs) == 0 && !d.Over() {
		sender, peer := d.sides(from)
		continues := sender.Sequenced == nil || s.CSeq-sender.Sequenced.CSeq <= 1
		if continues && sender.sent(s.Record) && peer.hasTarget(s.Hash.RequestURI) {
			s.Stray, s.Meant = WrongCallID, d
		}
	}
}

// gaveOut reports whether a recent response had these tags, though it created
// no dialog.
func (c *Call) gaveOut(from, to decode.Hash) bool {
	return slices.ContainsFunc(c.recent, func(tx *Transaction) bool {
		return tx.Exchange.Initial && tx.Exchange.Request.Hash.FromTag == from && tx.Answered(to)
	})
}

// noteStray keeps a message that could not be placed from also being reported as
// missing.
func (s *Step) noteStray() {
	if s.Stray != 0 {
		s.Meant.Call.hasUnplacedMessage, s.Call.hasUnplacedMessage = true, true
	}
	lacksToTag := s.IsRequest() && s.Hash.ToTag == 0 && needsDialog(s.Method)
	lacksParty := !s.Has.Has(sipmsg.HeaderFrom) || !s.Has.Has(sipmsg.HeaderTo)
	unclearFork := s.Broken.Has(sipmsg.HeaderTo) && s.Dialog != nil && s.Dialog.Confirmed == nil && len(s.Call.Dialogs) > 1
	if s.Exchange.unplaced || lacksToTag || lacksParty || unclearFork {
		s.Call.hasUnplacedMessage = true
	}
}

func needsDialog(method sipmsg.Method) bool {
	return method == sipmsg.MethodBye || method == sipmsg.MethodPrack || method == sipmsg.MethodUpdate || method == sipmsg.MethodNotify
}
