package session

import (
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

type listedParty struct {
	model.Party
	key decode.Hash
}

// describeInvitation takes what an INVITE or REFER says about its session.
func (t *Tracker) describeInvitation(s *Session, inv *Invitation, m *decode.Message) {
	begins := s.origin == nil && !s.outcome.accepted()
	retries := s.origin != nil && s.origin.Exchange.Failed() && (s.origin.Exchange.Call == inv.Exchange.Call || inv.retry && !inv.relayed)
	if begins || retries {
		s.origin, s.terminating = inv, inv.fromFocus
		s.outcome.retry()
		s.record.noteOrigin(inv, m, retries)
	}
	s.kind = cmp.Or(s.kind, inv.Type)
	mode := answerModeIn(m)
	s.setMode(mode)
	if inv.Private {
		s.addPrivate(privacy{inv.Inviter.Key, inv.Request})
	}
	isRefer := inv.Exchange.Method == sipmsg.MethodRefer
	switch list := recipients(m); {
	case inv.group && inv.Type == model.Chat:
		s.group = inv.target.Identity
		t.noteUser(s, inv.Inviter, model.Joined)
		t.noteUser(s, inv.target, model.Group)
	case list != nil:
		s.invites = s.invites || s.origin == inv
		t.noteUser(s, inv.Inviter, model.Inviter)
		for entry := range list.List.Entries() {
			if t.report != nil && s.hasRoom(len(s.parties.items)) {
				t.noteUser(s, party.User{Identity: party.IdentityOf(entry.URI), URI: entry.URI.String(), Name: entry.DisplayName.String()}, model.Invited)
			}
		}
	case !inv.group && (inv.fromFocus || isRefer || mode != ""):
		s.invites = s.invites || s.origin == inv || inv.fromFocus && s.kind != model.Chat
		if inv.Type == model.Prearranged && inv.ReferredBy.Differs(inv.Inviter.Identity) {
			s.group = inv.Inviter.Identity
			t.noteUser(s, inv.Inviter, model.Group)
			if by, err := m.SIP.ReferredBy(); err == nil {
				t.noteUser(s, party.UserOf(&by), model.Inviter)
			}
		} else {
			t.noteUser(s, inv.Inviter, model.Inviter)
		}
		t.noteUser(s, inv.target, model.Invited)
	default:
		t.noteUser(s, inv.Inviter, model.Inviter)
		if isRefer && inv.Type != "" {
			t.noteUser(s, inv.target, model.Group)
		}
	}
	t.noteHistory(s, m)
}

// describeAnswer takes who answered the INVITE of a leg.
func (t *Tracker) describeAnswer(l *Leg, r *sip.Record, m *decode.Message) {
	s, inv, callee := l.Session(), l.Invitation, &l.Ends[media.Callee]
	s.setMode(answerModeIn(m))
	if !callee.User.Asserted {
		if user, found := assertedUser(m); found {
			callee.User = user
		}
	}
	switch {
	case inv.fromFocus:
		if callee.User.Is(inv.target.Identity) {
			t.noteUser(s, callee.User, model.Invited)
		}
		if WantsPrivacy(m) {
			s.addPrivate(privacy{callee.User.Key, r})
		}
	case inv.group && inv.list == nil:
		// A client rejoins by the identity of the session, not that of the group.
		contact := party.Identify(&m.Contact.URI)
		rejoins := inv.Type != model.Chat && (inv.Type == model.AdHoc || callee.User.Differs(inv.target.Identity) ||
			!callee.User.Asserted && inv.target.Is(contact))
		if rejoins {
			s.rejoined = s.rejoined || s.origin == inv
			s.changeRole(inv.Inviter.Key, model.Joined)
		}
		if !rejoins || callee.User.Differs(inv.target.Identity) {
			s.group = callee.User.Identity
			t.noteUser(s, callee.User, model.Group)
		}
	}
}

func (t *Tracker) noteUser(s *Session, user party.User, role model.PartyRole) {
	if t.report != nil && user.URI != "" {
		s.addParty(listedParty{model.Party{URI: user.URI, Name: user.Name, Role: role}, user.Key})
	}
}

// addParty lists a user once, in the first role that signalling shows. An anonymous
// one is listed only where the role would otherwise be empty.
func (s *Session) addParty(p listedParty) {
	switch known := s.parties.find(p.key, keyOfParty); {
	case p.key == 0 && slices.ContainsFunc(s.parties.items, func(o listedParty) bool { return o.Role == p.Role }):
	case p.key != 0 && known != nil:
		known.Name = cmp.Or(known.Name, p.Name)
		if known.Role == model.Listed {
			known.Role = p.Role
		}
	case s.hasRoom(len(s.parties.items)):
		s.parties.items = slices.Grow(s.parties.items, max(1, 2-len(s.parties.items)))
		s.parties.add(p, keyOfParty)
	}
}

func keyOfParty(p *listedParty) decode.Hash { return p.key }

func (s *Session) changeRole(user decode.Hash, role model.PartyRole) {
	if p := s.parties.find(user, keyOfParty); p != nil {
		p.Role = role
	}
}
