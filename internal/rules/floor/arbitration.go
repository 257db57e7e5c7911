package floor

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
)

var arbitrationRules = []rules.Rule{{
	ID: "floor/two-holders", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "One client holds a floor at a time. Before a server grants it again, the talker has released it, been revoked or fallen silent. Otherwise two people talk, and listeners hear one of them or a mix.",
	Except: "A Revoke to the former talker within a second; a talker that has been silent for 4 s, or for 1 s if it is told at once by Taken or Idle; a grant from the queue that is captured just before the Release; separate floors of one session.",
	On:     rules.On{Overdue: floor.Contested}, Absence: true,
	Check: rules.OverdueCheck(func(c *rules.OverdueContext) {
		c.Report(c.Data[:1], "Granted to %s while %s already holds the floor, with no Release, Revoke or Idle between", client(c.Overdue.Mark.Leg), client(c.Overdue.Channel.Leg)).
			SeeMark(c.Overdue.Before, "granted here")
	}),
}, {
	ID: "floor/talker-cut-off", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A burst ends when the talker releases the floor, is revoked or falls silent. An Idle or Taken in mid-speech stops the client without a reason to give its user, and drops what it has buffered.",
	Except: "A talker that has sent no RTP for a second; a Revoke, Disconnect or BYE within a second.",
	On:     rules.On{Overdue: floor.Interrupted}, Absence: true,
	Check: rules.OverdueCheck(func(c *rules.OverdueContext) {
		s := c.Overdue
		c.Report(c.Data[:1], "%s is sent to %s while it holds the floor and is talking, and no Release or Revoke was captured", s.Mark.Title, client(s.Mark.Leg)).
			SeeMark(s.Before, "granted here")
	}),
}, {
	ID: "floor/granted-without-request", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A server grants the floor to a client that asked for it. A grant out of the blue opens a microphone that nobody pressed, or is ignored and blocks the floor.",
	Except: "The INVITE or REFER that starts a session, which is itself a request, also for a second after the Idle that greets a chat member; a queued request; a repeat, even if the burst has ended meanwhile; a capture that starts late or shows one direction.",
	On:     rules.On{Overdue: floor.Unrequested}, Absence: true,
	Check: rules.OverdueCheck(unrequested(dialect.Granted, "Granted, but the capture holds no Request, implicit request or queue entry from this client")),
}, {
	ID: "floor/deny-without-request", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Deny answers a request. One that answers nothing has probably gone to the wrong client, and the right one is left waiting.",
	Except: "A Deny that crosses a Release or repeats another; a capture that starts late or shows one direction.",
	On:     rules.On{Overdue: floor.Unrequested}, Absence: true,
	Check: rules.OverdueCheck(unrequested(dialect.Deny, "Deny, but the capture holds no Request from this client that it could answer")),
}, {
	ID: "floor/revoke-to-listener", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Revoke takes the floor from the client that has it. Sent to a listener it stops nobody, and the talker goes on.",
	Except: "Reason 3, which answers media sent without the floor; a Revoke that crosses the end of a burst.",
	On:     onMessages(dialect.Revoke), Absence: true,
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		s := &c.Step
		ch, reason := s.Channel, s.Message.Reason
		listening := ch.State == floor.Listening && !ch.Asked() && s.Leg.Heard[s.From.Other()]
		forTalker := reason != dialect.UnknownReason && reason != dialect.NoPermission
		crossesEnd := ch.Turn.Tail != 0 && s.Now <= ch.Turn.Tail
		if listening && forTalker && !crossesEnd {
			c.Report(c.Step.Message.Spans.Act, "Revoke (%s) to a client that was not granted the floor", s.Message.ReasonName).SeeMark(ch.Since, "told to listen here")
		}
	}),
}, {
	ID: "floor/taken-to-talker", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "Taken goes to everyone but the talker. A client that is told that the floor is taken stops sending, even if it is the one named.",
	Except: "A Taken that names another talker; the same user on another device; a leg between two servers, which may carry several users.",
	On:     onMessages(dialect.Taken), Check: rules.FloorCheck(takenToTalker),
}, {
	ID: "floor/taken-names-wrong-talker", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Taken names the client that was granted the floor, and a server that relays it keeps that name. Listeners show that name, and match the media by that SSRC.",
	Except: "An anonymous talker, a telephone number, the SSRC 0xFFFFFFFF, and a Taken that comes more than a second after the grant.",
	On:     onMessages(dialect.Taken), Check: rules.FloorCheck(wrongTalker),
}, {
	ID: "floor/request-inside-retry-time", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A Revoke for a burst that was too long says how long the client must wait. An earlier Request can only be denied.",
	Except: "A Request in the last second of that time.",
	On:     onMessages(dialect.Request),
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		if ch := c.Step.Channel; c.Step.Now < ch.PenaltyEnds-media.InFlight {
			c.Report(c.Step.Message.Spans.Act, "Request %v after a Revoke whose retry-after time is %v", rounded(c.Step.Now-ch.Penalty.At), ch.PenaltyEnds-ch.Penalty.At).
				SeeMark(ch.Penalty, "revoked here")
		}
	}),
}}

// client names the end of a leg that asks for the floor.
func client(leg *floor.Leg) string {
	if user := leg.Client().User; user.Key != 0 {
		return rules.Clip([]byte(user.URI))
	}
	if line := leg.FirstControl(); line != nil {
		return "the client at " + line.Ends[leg.Server.Other()].Addr.String()
	}
	return "a client"
}

func unrequested(act dialect.Act, message string) func(*rules.OverdueContext) {
	return func(c *rules.OverdueContext) {
		if s := c.Overdue; s.Mark.Act == act {
			c.Report(c.Data[:1], "%s", message).SeeMark(s.Before, "the last word on the floor")
		}
	}
}

func takenToTalker(c *rules.FloorContext) {
	s := &c.Step
	ch, p, end := s.Channel, s.Message, s.Leg.Client()
	holding := ch.State == floor.Holding
	if end.Kind == decode.Server || !holding && (!ch.Asked() || ch.Rival(s.Now) != nil) {
		return
	}
	ownSSRC, ownURI := ch.HasSSRC && p.TalkerSSRC == ch.SSRC, party.IdentityOf(p.Talker.URI).Is(end.User.Identity)
	if ownSSRC && (holding || ownURI) || ownURI && holding && s.Now-ch.Since.At <= media.InFlight {
		d := c.Report(p.Talker.URI, "Taken is sent to the talker that it names, %s; the talker gets Granted, and only the other clients get Taken", client(s.Leg))
		if holding {
			d.SeeMark(ch.Turn.Granted, "granted here")
		} else {
			d.SeeMark(ch.Request, "requested here")
		}
	}
}

func wrongTalker(c *rules.FloorContext) {
	s := &c.Step
	holder, p := s.Channel.Rival(s.Now), s.Message
	if holder == nil {
		wrongTalkerRelayed(c)
		return
	}
	if s.Now-holder.Turn.Granted.At > media.InFlight {
		return
	}
	end, named := holder.Leg.Client(), party.IdentityOf(p.Talker.URI)
	otherSSRC := holder.HasSSRC && holder.SSRC != p.TalkerSSRC && p.TalkerSSRC != dialect.UnknownSSRC
	var d *rules.Draft
	switch {
	// Without an asserted identity the talker may go by another URI than its From.
	case named.Differs(end.User.Identity) && (end.User.Asserted || otherSSRC || named.Is(s.Leg.Client().User.Identity)):
		d = c.Report(p.Talker.URI, "Taken names %s as the talker, but the floor was granted to %s", p.Talker.URI, client(holder.Leg))
	case named.Is(end.User.Identity) && otherSSRC && end.Kind == decode.Client:
		d = c.Report(p.Spans.TalkerSSRC, "Taken gives the talker's SSRC as %#08x, but the client that was granted the floor has %#08x", p.TalkerSSRC, holder.SSRC)
	default:
		return
	}
	d.SeeMark(holder.Turn.Granted, "granted here").UnprovenIf(true)
}

func wrongTalkerRelayed(c *rules.FloorContext) {
	p := c.Step.Message
	if burst, talker := c.Sessions.Announced(c.Leg, &c.Step); burst != nil && party.IdentityOf(p.Talker.URI).Differs(talker) {
		c.Report(p.Talker.URI, "Taken names %s as the talker, but the server has just been told that it is %s", p.Talker.URI, rules.Clip([]byte(burst.Talker))).
			SeePlace(burst.First, "Taken", "told here").UnprovenIf(true)
	}
}
