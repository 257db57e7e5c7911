package session

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// noteHistory lists the others who were invited, as the history list of an
// invitation names them (RFC 5364).
func (t *Tracker) noteHistory(s *Session, m *decode.Message) {
	for i := range m.Parts {
		if p := &m.Parts[i]; t.report != nil && p.Kind == decode.ResourceList && p.IsHistory() {
			for entry := range p.List.Entries() {
				s.addNamed(entry.URI, entry.DisplayName, model.Invited)
			}
		}
	}
}

// NoteRoster lists the users of a NOTIFY's conference document (RFC 4575) among the
// parties of its session. The subscription is no leg, so Locate does not place it.
func (t *Tracker) NoteRoster(s *sip.Step, m *decode.Message) {
	if t.report == nil || s.Method != sipmsg.MethodNotify || s.Repeat || s.Resent {
		return
	}
	p := m.Find(decode.Conference)
	if p == nil {
		return
	}
	session := t.sessionOfRoster(s, m, party.IdentityOf(p.Conference.Entity))
	if session == nil || session.done {
		return
	}
	for _, user := range p.Conference.Users {
		session.addNamed(user.Entity, user.Name, model.Listed)
	}
	t.countOverflow(session)
}

// sessionOfRoster goes by the dialog, or else by the identity that the NOTIFY's
// sender gave to a session of which the subscriber is a party.
func (t *Tracker) sessionOfRoster(s *sip.Step, m *decode.Message, conference party.Identity) *Session {
	if l := t.find(s); l != nil && s.Dialog != nil && l.Media.Dialog == s.Dialog {
		return l.Session()
	}
	subscriber, subscribed := party.Identify(&m.To.URI), party.Identify(&m.From.URI)
	for _, identity := range [...]party.Identity{conference, subscribed, party.Identify(&m.Contact.URI)} {
		key := at(s.Src.Addr(), identity.Key)
		for _, f := range [...]*focus{t.byFocus[key.With(subscribed.Key)], t.byFocus[key]} {
			if f == nil || f.first.Session() == nil {
				continue
			}
			session := f.first.Session()
			otherGroup := subscribed.Differs(identity) && subscribed.Differs(session.group)
			if !otherGroup && session.parties.find(subscriber.Key, keyOfParty) != nil {
				return session
			}
		}
	}
	return nil
}

// addNamed lists a user of a document, unless it is anonymous.
func (s *Session) addNamed(uri, name []byte, role model.PartyRole) {
	if user := party.UserAt(uri, name); user.Key != 0 {
		s.addParty(listedParty{model.Party{URI: user.URI, Name: user.Name, Role: role}, user.Key})
	}
}
