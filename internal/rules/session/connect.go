package session

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/sipmsg"
)

var connectRules = []rules.Rule{{
	ID: "session/connect-contradicts-invite", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "In a pre-established session, Connect is all that the client learns of an invitation. It gives the inviter and the session type of the INVITE, and overrides manual answer only if that asked for it.",
	Except: unlinked + "; an anonymous inviter or a telephone number; an override that the server chose not to honour.",
	On:     rules.On{Acts: []dialect.Act{dialect.Connect}}, Check: rules.FloorCheck(contradictsInvite),
}, {
	ID: "session/confirmed-before-connect", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "A server that accepts an invitation for the user of a pre-established session, before it has told the client, says P-Answer-State: Unconfirmed. Confirmed, or no header, lets the inviter talk to a client that may be out of reach.",
	Except: unlinked + "; a server that first asked the client by re-INVITE; a capture that starts after the pre-established session did.",
	On:     rules.On{Acts: []dialect.Act{dialect.Connect}}, Absence: true,
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		s, leg := &c.Step, c.Leg
		inv := c.Sessions.Inviting(leg)
		if inv == nil || inv.Confirmed == nil || inv.ToldUnconfirmed {
			return
		}
		clientWasTold := inv.Onward != nil || leg.Connected()
		if clientWasTold || !s.Leg.Whole {
			return
		}
		d := c.ReportAt(inv.Confirmed, c.Reopen(inv.Confirmed).SIP.Get(sipmsg.HeaderPAnswerState),
			"the %s counts as Confirmed, but the server had yet to send the client a Connect or re-INVITE: expected P-Answer-State: Unconfirmed", inv.Confirmed.Title())
		d.SeePlace(*s.Place, "Connect", "the client is first told here").Call = inv.Exchange.Call
	}),
}, {
	ID: "session/private-identity-revealed", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A user who sent Privacy: id, or whom a Taken marks as private, appears to other clients under an anonymous URI. That holds for MBCP's anonymous identity too. Floor messages pass no proxy that could remove the real one.",
	Except: "Floor messages between servers, and those to the private user. Where the capture does not show whether a client receives the Taken, this is a note.",
	On:     rules.On{Acts: []dialect.Act{dialect.Taken, dialect.Connect}}, Check: rules.FloorCheck(privateIdentityRevealed),
}}

func privateIdentityRevealed(c *rules.FloorContext) {
	p, receiver := c.Step.Message, c.Leg.Floor.Client()
	if receiver.Kind == decode.Server {
		return
	}
	for _, uri := range [...]sipmsg.Text{p.Talker.URI, p.Alias, p.Inviter.URI} {
		if len(uri) == 0 {
			continue
		}
		named := party.IdentityOf(uri)
		if named.Key == 0 || named.Is(receiver.User.Identity) {
			continue
		}
		if request := c.Sessions.Withheld(c.Leg, named); request != nil && receiver.Kind == decode.Client {
			c.Report(uri, "%s reveals the identity %s to a client, though that user asked for privacy; send sip:anonymous@anonymous.invalid", p.Name, uri).
				See(request, "privacy was asked for here")
			return
		}
		if p.Private && !mayBePseudonym(c, uri, named) {
			d := c.Report(uri, "Taken says that the talker asked for privacy, yet reveals the identity %s; send a client sip:anonymous@anonymous.invalid", uri)
			if receiver.Kind != decode.Client {
				d.Ceiling = rules.Note
			}
			return
		}
	}
}

// mayBePseudonym reports whether a URI in a Taken can be one that the server made up.
func mayBePseudonym(c *rules.FloorContext, uri []byte, named party.Identity) bool {
	if bytes.Contains(bytes.ToLower(uri), []byte("anonym")) {
		return true
	}
	if holder := c.Step.Channel.Rival(c.Step.Now); holder != nil && named.Is(holder.Leg.Client().User.Identity) {
		return false
	}
	return named.Is(party.IdentityOf(c.Step.Message.Alias))
}

func contradictsInvite(c *rules.FloorContext) {
	p, invitation := c.Step.Message, c.Sessions.Inviting(c.Leg)
	if invitation == nil {
		return
	}
	var d *rules.Draft
	switch named, kind := party.IdentityOf(p.Inviter.URI), p.SessionType; {
	case invitation.Inviter.Asserted && named.Differs(invitation.Inviter.Identity) && !named.Is(invitation.ReferredBy):
		d = c.Report(p.Inviter.URI, "Connect names %s as the inviter, but the invitation is from %s", p.Inviter.URI, rules.Clip([]byte(invitation.Inviter.URI)))
	case kind != "" && invitation.Type != "" && kind != invitation.Type:
		d = c.Report(p.Spans.SessionType, "Connect gives the session type %s, but the invitation has session=%s", p.SessionTypeName, invitation.Type)
	case p.Override && !invitation.Override:
		d = c.Report(p.Spans.Override, "Connect sets manual answer override, which the invitation did not ask for")
	default:
		return
	}
	d.See(invitation.Request, "the invitation").UnprovenIf(true)
}
