package session

import (
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// The roles of parties.
const (
	inviterRole = "inviter"
	invitedRole = "invited"
	joinedRole  = "joined"
	groupRole   = "group"
)

type party struct {
	model.Party
	key decode.Hash
}

// describeInvitation takes what an INVITE or REFER says about its session.
func (t *Tracker) describeInvitation(s *Session, inv *Invitation, m *decode.Message) {
	if s.origin == nil && !s.accepted || s.origin != nil && s.origin.Exchange.Failed() && s.origin.Exchange.Call == inv.Exchange.Call {
		s.origin, s.status, s.terminating = inv, 0, inv.fromFocus
	}
	s.kind = cmp.Or(s.kind, inv.Type)
	mode := answerModeIn(m)
	s.setMode(mode)
	if inv.Private {
		s.addPrivate(privacy{inv.Inviter.Key, inv.Request})
	}
	isRefer := inv.Exchange.Method == sipmsg.MethodRefer
	switch list := recipients(m); {
	case inv.group && inv.Type == chat:
		s.group = inv.target.Identity
		t.noteUser(s, inv.Inviter, joinedRole)
		t.noteUser(s, inv.target, groupRole)
	case list != nil:
		s.invites = s.invites || s.origin == inv
		t.noteUser(s, inv.Inviter, inviterRole)
		for entry := range list.List.Entries() {
			if t.report != nil && s.hasRoom(len(s.parties.items)) {
				t.noteUser(s, User{Identity: IdentityOf(entry.URI), URI: entry.URI.String(), Name: entry.DisplayName.String()}, invitedRole)
			}
		}
	case !inv.group && (inv.fromFocus || isRefer || mode != ""):
		s.invites = s.invites || s.origin == inv || inv.fromFocus && s.kind != chat
		if inv.Type == prearranged && inv.ReferredBy.Differs(inv.Inviter.Identity) {
			s.group = inv.Inviter.Identity
			t.noteUser(s, inv.Inviter, groupRole)
			if by, err := m.SIP.ReferredBy(); err == nil {
				t.noteUser(s, userOf(&by), inviterRole)
			}
		} else {
			t.noteUser(s, inv.Inviter, inviterRole)
		}
		t.noteUser(s, inv.target, invitedRole)
	default:
		if t.noteUser(s, inv.Inviter, inviterRole); isRefer && inv.Type != "" {
			t.noteUser(s, inv.target, groupRole)
		}
	}
}

// describeAnswer takes who answered the INVITE of a leg.
func (t *Tracker) describeAnswer(l *Leg, r *sip.Record, m *decode.Message) {
	s, inv, callee := l.Session(), l.Invitation, &l.Ends[floor.Callee]
	s.setMode(answerModeIn(m))
	var address sipmsg.Address
	if !callee.User.Asserted && assertedIn(m.SIP.Headers, &address) {
		callee.User = userOf(&address)
		callee.User.Asserted = true
	}
	switch {
	case inv.fromFocus:
		if callee.User.Is(inv.target.Identity) {
			t.noteUser(s, callee.User, invitedRole)
		}
		if WantsPrivacy(m) {
			s.addPrivate(privacy{callee.User.Key, r})
		}
	case inv.group && inv.list == nil:
		// A client rejoins by the identity of the session, not that of the group.
		contact := Identify(&m.Contact.URI)
		rejoins := inv.Type != chat && (inv.Type == adHoc || callee.User.Differs(inv.target.Identity) ||
			!callee.User.Asserted && inv.target.Is(contact))
		if rejoins {
			s.rejoined = s.rejoined || s.origin == inv
			s.recast(inv.Inviter.Key, joinedRole)
		}
		if !rejoins || callee.User.Differs(inv.target.Identity) {
			s.group = callee.User.Identity
			t.noteUser(s, callee.User, groupRole)
		}
	}
}

func (t *Tracker) noteUser(s *Session, user User, role string) {
	if t.report != nil && user.URI != "" {
		s.addParty(party{model.Party{URI: user.URI, Name: user.Name, Role: role}, user.Key})
	}
}

// addParty lists a user once, in the role that was seen first. An anonymous one
// is listed only where the role would otherwise be empty.
func (s *Session) addParty(p party) {
	switch known := s.parties.find(p.key, keyOfParty); {
	case p.key == 0 && slices.ContainsFunc(s.parties.items, func(o party) bool { return o.Role == p.Role }):
	case p.key != 0 && known != nil:
		known.Name = cmp.Or(known.Name, p.Name)
	case s.hasRoom(len(s.parties.items)):
		s.parties.items = slices.Grow(s.parties.items, max(1, 2-len(s.parties.items)))
		s.parties.add(p, keyOfParty)
	}
}

func keyOfParty(p *party) decode.Hash { return p.key }

func (s *Session) recast(user decode.Hash, role string) {
	if p := s.parties.find(user, keyOfParty); p != nil {
		p.Role = role
	}
}
