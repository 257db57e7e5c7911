package sip

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// HasHeard reports whether the capture has shown SIP going from one host to another.
func (t *Tracker) HasHeard(from, to netip.Addr) bool {
	_, heard := t.evidence.heard.Get(hop{decode.SumHost(from.As16()), decode.SumHost(to.As16())}.key(), t.Now)
	return heard
}

// FirstCopy returns the message of the transaction that r repeats, or else r.
func (tx *Transaction) FirstCopy(r *Record) *Record {
	if r.IsRequest() && tx.Request != nil {
		return tx.Request
	}
	for _, final := range tx.finals {
		if final.Hash.Whole == r.Hash.Whole {
			return final
		}
	}
	return r
}

// AwaitsFinal reports whether the request was seen, and still needs its final response.
func (tx *Transaction) AwaitsFinal() bool {
	return tx.Request != nil && tx.Final == nil && tx.Request.Method != sipmsg.MethodAck
}
