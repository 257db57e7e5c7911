package sip

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// Replaced returns the dialog that a Replaces names, with its tags in either order.
// Failing that it returns another dialog with that Call-ID, or nil.
func (t *Tracker) Replaced(r *sipmsg.Replaces) (d *Dialog, hasTags bool) {
	c := t.calls.Get(decode.Sum(r.CallID))
	if c == nil || len(c.Dialogs) == 0 {
		return nil, false
	}
	if d := t.dialogs.Get(dialogKey(c, decode.SumFold(r.ToTag), decode.SumFold(r.FromTag))); d != nil {
		return d, true
	}
	return c.Dialogs[len(c.Dialogs)-1], false
}

// Avoids reports whether the dialog was seen to be set up, but never at the host that sent r.
func (d *Dialog) Avoids(r *Record) bool {
	return len(d.hosts) > 0 && r.hasAddresses() && !slices.Contains(d.hosts, r.hop().from)
}

// AddressedFork returns the other fork of the dialog's INVITE whose Contact a request of
// the caller is sent to, unless that is a Contact of its own dialog too.
func (s *Step) AddressedFork() *Dialog {
	d := s.Dialog
	if d == nil || len(s.Call.Dialogs) < 2 || d.Initial == nil || s.Sender != &d.Caller || d.Callee.hasTarget(s.Hash.RequestURI) {
		return nil
	}
	for _, fork := range s.Call.Dialogs {
		if fork != d && fork.Initial == d.Initial && fork.Callee.hasTarget(s.Hash.RequestURI) {
			return fork
		}
	}
	return nil
}
