package floor

import (
	"cmp"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/tbcp"
)

var channelRules = []rules.Rule{{
	ID: "floor/wrong-direction", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Request, Release, Ack and Queue Status Request go from client to server, and all other floor messages the other way. A message in the wrong direction is ignored.",
	Except: "Between two servers, the participating one is the client. Where SIP does not show the roles, two earlier messages must agree on them.",
	On:     onEvents(floor.Misdirected),
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		s := c.Media
		sender, rightful := "client", "server"
		if floor.SentByClient(s.Packet.Type) {
			sender, rightful = rightful, sender
		}
		c.Report(header(c), "the %s sends %s, which only the %s may send", sender, s.Packet.Type, rightful).
			See(s.Leg.ServerShown, "the roles are shown here")
	}),
}, {
	ID: "floor/message-after-bye", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "BYE ends the session and its floor. A sender that goes on has kept state, and may hit the next session that gets the port.",
	Except: "What ends or repeats an exchange, for a second after the sender knew of the BYE; ports that a later call has negotiated again.",
	On:     onEvents(floor.MessageAfterBye), Check: rules.MediaCheck(afterBye),
}, {
	ID: "floor/media-after-bye", Severity: rules.Warning, Source: "RFC 3261 15.1.1, 15.1.2",
	Why:    "A user agent stops sending media when it sends or accepts a BYE. One that goes on wastes the radio link, and may leak speech after the user hung up.",
	Except: "A burst under way, for a second after the sender knew of the BYE; ports that a later call has negotiated again; calls that are not PoC.",
	On:     onEvents(floor.RTPAfterBye), Check: rules.MediaCheck(afterBye),
}, {
	ID: "floor/traffic-on-refused-stream", Severity: rules.Warning, Source: "RFC 3264 6, 8.2",
	Why:    "Port 0 in SDP refuses or removes a stream, and neither end then sends on it. Floor messages and media there reach nobody.",
	Except: "The first second after a stream was removed.",
	On:     onEvents(floor.Refused),
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		s := c.Media
		refuser := floor.Caller
		if !s.Line.Ends[refuser].Refuses {
			refuser = floor.Callee
		}
		if firstTime(c) {
			c.Report(nil, "%s is sent on a stream that SDP refused with port 0", title(s)).
				See(s.Leg.Described[refuser], "refused here").UnprovenIf(true)
		}
	}),
}, {
	ID: "floor/message-to-wrong-port", Severity: rules.Warning, Source: "RFC 3264 5.1, 6.1",
	Why:    "Floor messages go to the port of the peer's TBCP m= line. On any other, such as that of the audio stream or its RTCP, they are discarded.",
	Except: "A TBCP m= line that gives the RTCP port; a port that the peer itself sends from, as behind a NAT; the first second after a change of SDP.",
	On:     rules.On{Media: floor.AnyMessage},
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		s := c.Media
		if receiver := s.From.Other(); s.Misaddressed && s.Leg.Agreed(s.Now) && firstTime(c) {
			c.Report(nil, "%s is sent to port %d, but the receiver's TBCP m= line gives port %d", s.Packet.Type, s.Place.Dst.Port(), s.Line.Ends[receiver].Addr.Port()).
				See(s.Leg.Described[receiver], "the receiver's SDP").UnprovenIf(true)
		}
	}),
}, {
	ID: "floor/connect-outside-pre-established", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Connect and Disconnect start and end PoC sessions inside a pre-established session. A session on demand does that by INVITE and BYE, and its client does not expect them.",
	Except: "A dialog whose SIP does not show which kind it is.",
	On:     onMessages(tbcp.Connect, tbcp.Disconnect),
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		if leg := session.Of(c.Media.Leg); leg.Setup == session.OnDemand && leg.Invitation != nil {
			c.Report(header(c), "%s is sent in an on-demand session, but belongs in a pre-established session", c.Media.Packet.Type).
				See(leg.Invitation.Request, "set up on demand here")
		}
	}),
}}

func title(s *floor.Step) string {
	if s.Packet == nil {
		return "RTP"
	}
	return s.Packet.Type.String()
}

func afterBye(c *rules.MediaContext) {
	const message = "%s is sent %v after BYE ended the session"
	switch s := c.Media; {
	case !firstTime(c):
	case s.Leg.Dialog == nil:
		c.Report(nil, message, title(s), since(c, s.Leg.Farewell.At)).SeePlace(s.Leg.Farewell.Place, "BYE", "ended here").UnprovenIf(true)
	default:
		bye := cmp.Or(s.Leg.Dialog.Bye, s.Leg.Dialog.ByeAnswered)
		c.Report(nil, message, title(s), since(c, bye.At)).See(bye, "ended here").UnprovenIf(true)
	}
}
