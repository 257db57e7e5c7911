package session

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

var connectRules = []rules.Rule{{
	ID: "session/connect-contradicts-invite", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "In a pre-established session, Connect is all that the client learns of an invitation. It gives the inviter and the session type of the INVITE, and overrides manual answer only if that asked for it.",
	Except: unlinked + "; an anonymous inviter or a telephone number; an override that the server chose not to honour.",
	On:     rules.On{Media: floor.Messages(tbcp.Connect)}, Check: rules.MediaCheck(contradictsInvite),
}, {
	ID: "session/confirmed-before-connect", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "A server that accepts an invitation for the user of a pre-established session, before it has told the client, says P-Answer-State: Unconfirmed. Confirmed, or no header, lets the inviter talk to a client that may be out of reach.",
	Except: unlinked + "; a server that first asked the client by re-INVITE; a capture that starts after the pre-established session did.",
	On:     rules.On{Media: floor.Messages(tbcp.Connect)}, Absence: true,
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		s, leg := c.Media, session.Of(c.Media.Leg)
		inv := c.Sessions.Inviting(leg)
		if inv == nil || inv.Confirmed == nil || inv.Onward != nil || inv.ToldUnconfirmed || !s.Leg.Whole || leg.Connected() {
			return
		}
		d := c.ReportAt(inv.Confirmed, c.Reopen(inv.Confirmed).SIP.Get(sipmsg.HeaderPAnswerState),
			"the %s counts as Confirmed, but the server had yet to send the client a Connect or re-INVITE: expected P-Answer-State: Unconfirmed", inv.Confirmed.Title())
		d.SeePlace(*s.Place, "Connect", "the client is first told here").Call = inv.Exchange.Call
	}),
}, {
	ID: "session/private-identity-revealed", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A user who sent Privacy: id appears to other clients under an anonymous URI. Floor messages pass no proxy that could remove the real one.",
	Except: "Floor messages between servers, and those to the private user.",
	On:     rules.On{Media: floor.Messages(tbcp.Taken, tbcp.Connect)},
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		p, leg := c.Media.Packet, session.Of(c.Media.Leg)
		uri := p.TalkerURI
		if p.Type == tbcp.Connect {
			uri = p.InviterURI
		}
		if leg.Client().Agent != decode.Client {
			return
		}
		named := session.IdentityOf(uri)
		if request := c.Sessions.Withheld(leg, named); request != nil && !named.Is(leg.Client().User.Identity) {
			c.Report(uri, "%s reveals the identity %s to a client, though that user asked for privacy; send sip:anonymous@anonymous.invalid", p.Type, uri).
				See(request, "privacy was asked for here")
		}
	}),
}}

func contradictsInvite(c *rules.MediaContext) {
	p, invitation := c.Media.Packet, c.Sessions.Inviting(session.Of(c.Media.Leg))
	if invitation == nil {
		return
	}
	var d *rules.Draft
	switch named, kind := session.IdentityOf(p.InviterURI), session.TypeOf(p); {
	case invitation.Inviter.Asserted && named.Differs(invitation.Inviter.Identity) && !named.Is(invitation.ReferredBy):
		d = c.Report(p.InviterURI, "Connect names %s as the inviter, but the invitation is from %s", p.InviterURI, rules.Clip([]byte(invitation.Inviter.URI)))
	case kind != "" && invitation.Type != "" && kind != invitation.Type:
		d = c.Report(p.Body()[2:3], "Connect gives the session type %s, but the invitation has session=%s", p.SessionType, invitation.Type)
	case p.ManualAnswerOverride && !invitation.Override:
		d = c.Report(p.Body()[3:4], "Connect sets manual answer override, which the invitation did not ask for")
	default:
		return
	}
	d.See(invitation.Request, "the invitation").UnprovenIf(true)
}
