package sip

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/confinfo"
)

// Roster sums up the latest conference document of a subscription (RFC 4575 4.6).
type Roster struct {
	Notify *Record
	State  confinfo.State
	// Version counts only with Known, which is false if the document could not be
	// read or its NOTIFY was refused.
	Version uint32
	Known   bool
	// Users is what UsersOf gives.
	Users decode.Hash
}

// UsersOf hashes the URIs of a document's users, in any order.
func UsersOf(d *confinfo.Document) (sum decode.Hash) {
	for i := range d.Users {
		sum += decode.Sum(d.Users[i].Entity)
	}
	return sum
}

func (sub *Subscription) applyRoster(s *Step, m *decode.Message) {
	if sub.Event != confinfo.Event || len(m.Parts) == 0 || sub.Roster != nil && s.CSeq <= sub.Roster.Notify.CSeq {
		return
	}
	sub.Roster = &Roster{Notify: s.Record}
	if p := m.Find(decode.Conference); p != nil {
		r, d := sub.Roster, p.Conference
		r.State, r.Version, r.Known, r.Users = d.State, d.Version, d.HasVersion, UsersOf(d)
	}
}

// refuseRoster notes that the subscriber did not take the document of a NOTIFY.
func (sub *Subscription) refuseRoster(notify *Record) {
	if sub.Roster != nil && sub.Roster.Notify == notify {
		sub.Roster.Known = false
	}
}
