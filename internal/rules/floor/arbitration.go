package floor

import (
	"github.com/pocwire/pocwire/internal/decoded"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/tbcp"
)

var arbitrationRules = []rules.Rule{{
	ID: "floor/two-holders", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "One client holds a floor at a time. Before a server grants it again, the talker has released it, been revoked or fallen silent. Otherwise two people talk, and listeners hear one of them or a mix.",
	Except: "A server that tells the former talker at once, by Taken, Idle or Revoke, since its Release may be missing from the capture; a talker that has been silent for 4 s; separate floors of one session.",
	On:     onEvents(floor.Contested), Absence: true,
	Check: func(c *rules.Context) {
		holder := c.Media.Channel
		c.Report(header(c), "Granted to %s while %s already holds the floor, with no Release, Revoke or Idle between", client(c.Media.Leg), client(holder.Line.Leg)).
			SeeMark(holder.Turn.Granted, "granted here")
	},
}, {
	ID: "floor/granted-without-request", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A server grants the floor to a client that asked for it. A grant out of the blue opens a microphone that nobody pressed, or is ignored and blocks the floor.",
	Except: "The INVITE or REFER that starts a session, which is itself a request; a queued request; a repeat; a capture that starts late or shows one direction.",
	On:     onMessages(tbcp.Granted), Absence: true,
	Check: func(c *rules.Context) {
		if s := c.Media; unasked(s) {
			c.Report(header(c), "Granted, but the capture holds no Request, implicit request or queue entry from this client").
				SeeMark(s.Channel.Since, "the last word on the floor")
		}
	},
}, {
	ID: "floor/deny-without-request", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Deny answers a request. One that answers nothing has probably gone to the wrong client, and the right one is left waiting.",
	Except: "A Deny that crosses a Release or repeats another; a capture that starts late or shows one direction.",
	On:     onMessages(tbcp.Deny), Absence: true,
	Check: func(c *rules.Context) {
		s := c.Media
		if last := s.Channel.Since; unasked(s) && (last == nil || last.Type != tbcp.Deny || s.Now-last.At > floor.Patience) {
			c.Report(header(c), "Deny, but the capture holds no Request from this client that it could answer").SeeMark(last, "the last word on the floor")
		}
	},
}, {
	ID: "floor/revoke-without-holder", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Revoke takes the floor from the client that has it. Sent to a listener it stops nobody, and the talker goes on.",
	Except: "Reason 3, which answers media sent without the floor; a Revoke that crosses the end of a burst.",
	On:     onMessages(tbcp.Revoke), Absence: true,
	Check: func(c *rules.Context) {
		s := c.Media
		ch, reason := s.Channel, s.Packet.RevokeReason
		if ch.State == floor.Listening && !ch.Asked() && reason.Known() && reason != tbcp.RevokeNoPermission && s.Leg.Heard[s.From.Other()] &&
			(ch.Turn.Tail == 0 || s.Now > ch.Turn.Tail) {
			c.Report(header(c), "Revoke (%s) to a client that was not granted the floor", reason).SeeMark(ch.Since, "told to listen here")
		}
	},
}, {
	ID: "floor/taken-to-talker", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Taken goes to everyone but the talker. A client that is told that the floor is taken stops sending, even if it is the one named.",
	Except: "A Taken that names another talker; the same user on another device; a leg between two servers, which may carry several users.",
	On:     onMessages(tbcp.Taken), Check: takenToTalker,
}, {
	ID: "floor/taken-names-wrong-talker", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Taken names the client that was granted the floor. Listeners show that name, and match the media by that SSRC.",
	Except: "An anonymous talker, a telephone number, and a Taken that comes more than a second after the grant.",
	On:     onMessages(tbcp.Taken), Check: wrongTalker,
}, {
	ID: "floor/request-inside-retry-time", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A Revoke for a burst that was too long says how long the client must wait. An earlier Request can only be denied.",
	Except: "A Request in the last second of that time.",
	On:     onMessages(tbcp.Request),
	Check: func(c *rules.Context) {
		if ch := c.Media.Channel; c.Media.Now < ch.PenaltyEnds-floor.InFlight {
			c.Report(header(c), "Request %v after a Revoke whose retry-after time is %v", since(c, ch.Penalty.At), ch.PenaltyEnds-ch.Penalty.At).
				SeeMark(ch.Penalty, "revoked here")
		}
	},
}}

// client names the end of a leg that asks for the floor.
func client(leg *floor.Leg) string {
	if user := session.Of(leg).Client().User; user.Key != 0 {
		return rules.Clip([]byte(user.URI))
	}
	for _, line := range leg.Lines {
		if line != nil && line.IsFloor {
			return "the client at " + line.Ends[leg.Server.Other()].Addr.String()
		}
	}
	return "a client"
}

// unasked reports whether the capture would have shown a request, and has none.
func unasked(s *floor.Step) bool {
	ch := s.Channel
	switch {
	case !ch.Known || ch.Asked() || !s.Leg.Heard[s.From.Other()] || ch.GrantedInSDP:
		return false
	case ch.State == floor.Released:
		return s.Now-ch.Since.At > floor.InFlight
	}
	return ch.State == floor.Listening || ch.State == floor.Unknown
}

func takenToTalker(c *rules.Context) {
	s := c.Media
	ch, p, end := s.Channel, s.Packet, session.Of(s.Leg).Client()
	if ch.State != floor.Holding || end.Agent == decoded.Server {
		return
	}
	if ch.HasSSRC && p.TalkerSSRC == ch.SSRC || s.Now-ch.Since.At <= floor.InFlight && session.IdentityOf(p.TalkerURI).Is(end.User.Identity) {
		c.Report(p.TalkerURI, "Taken is sent to the talker that it names, %s; only the other clients should get it", client(s.Leg)).
			SeeMark(ch.Turn.Granted, "granted here")
	}
}

func wrongTalker(c *rules.Context) {
	s := c.Media
	holder := s.Channel.Rival(s.Now)
	if holder == nil || s.Now-holder.Turn.Granted.At > floor.InFlight {
		return
	}
	user, named := session.Of(holder.Line.Leg).Client().User, session.IdentityOf(s.Packet.TalkerURI)
	if !named.Differs(user.Identity) {
		return
	}
	// Without an asserted identity the talker may go by another URI than its From.
	if user.Asserted || holder.HasSSRC && holder.SSRC != s.Packet.TalkerSSRC || named.Is(session.Of(s.Leg).Client().User.Identity) {
		c.Report(s.Packet.TalkerURI, "Taken names %s as the talker, but the floor was granted to %s", s.Packet.TalkerURI, client(holder.Line.Leg)).
			SeeMark(holder.Turn.Granted, "granted here").UnprovenIf(true)
	}
}
