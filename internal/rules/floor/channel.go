package floor

import (
	"cmp"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
)

var channelRules = []rules.Rule{{
	ID: "floor/wrong-direction", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "Request, Release, Ack and Queue Status Request go from client to server, and all other floor messages the other way. A message in the wrong direction is ignored.",
	Except: "Between two servers, the participating one is the client. Where SIP does not show the roles, two earlier messages must agree on them.",
	On:     rules.On{Standing: media.Misdirected},
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		s := &c.Step
		sender, rightful := "client", "server"
		if s.Message.Sender == dialect.Client {
			sender, rightful = rightful, sender
		}
		c.Report(c.Step.Message.Spans.Act, "the %s sends %s, which only the %s may send", sender, s.Message.Name, rightful).
			See(s.Leg.ServerShown, "the roles are shown here")
	}),
}, {
	ID: "floor/message-after-bye", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "BYE ends the session and its floor. A sender that goes on has kept state, and may hit the next session that gets the port.",
	Except: "What ends or repeats an exchange, for a second after the sender knew of the BYE; ports that a later call has negotiated again.",
	On:     rules.On{Standing: media.AfterBye}, Check: ofFloor(afterBye),
}, {
	ID: "floor/media-after-bye", Severity: rules.Warning, Source: "RFC 3261 15.1.1, 15.1.2",
	Why:    "A user agent stops sending media when it sends or accepts a BYE. One that goes on wastes the radio link, and may leak speech after the user hung up.",
	Except: "A burst under way, for a second after the sender knew of the BYE; ports that a later call has negotiated again; calls that are not PoC.",
	On:     rules.On{Standing: media.AfterBye}, Check: ofRTP(afterBye),
}, {
	ID: "floor/traffic-on-refused-stream", Severity: rules.Warning, Source: "RFC 3264 6, 8.2",
	Why:    "Port 0 in SDP refuses or removes a stream, and neither end then sends on it. Floor messages and media there reach nobody.",
	Except: "The first second after a stream was removed.",
	On:     rules.On{Standing: media.Refused}, Check: rules.Checks{ofFloor(onRefusedLine), ofRTP(onRefusedLine)},
}, {
	ID: "floor/message-to-wrong-port", Severity: rules.Warning, Source: "RFC 3264 5.1, 6.1",
	Why:    "Floor messages go to the port of the peer's TBCP m= line. On any other, such as that of the audio stream or its RTCP, they are discarded.",
	Except: "A TBCP m= line that gives the RTCP port; a port that the peer itself sends from, as behind a NAT; the first second after a change of SDP.",
	On:     rules.On{Standing: media.Admitted},
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		s := &c.Step
		if receiver := s.From.Other(); s.Misaddressed && s.Leg.Agreed(s.Now) && s.Line.Once(c.Rule.ID) {
			c.Report(nil, "%s is sent to port %d, but the receiver's %s m= line gives port %d",
				s.Message.Name, s.Place.Dst.Port(), s.Channel.Dialect.Names().Stream, s.Line.Ends[receiver].Addr.Port()).
				See(s.Leg.Described[receiver], "the receiver's SDP").UnprovenIf(true)
		}
	}),
}, {
	ID: "floor/answer-misses-nat-port", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:    "A NAT lets packets in only at the address from which the client's own leave. A server that answers to the address in the SDP instead is not heard, so the client keeps asking for a floor that it has been given.",
	Except: "A client that sends from another port and does not repeat its Request.",
	On:     onMessages(dialect.Request),
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		s := &c.Step
		grantUnheard := s.Channel.State == floor.Holding && !s.Channel.Turn.HasMedia && !s.Overtaken
		if grantUnheard && s.MissedByPeer() && s.Line.Once(c.Rule.ID) {
			c.Report(nil, "%s is repeated after it was granted: the client sends from %s, as through a NAT, but the answer went to %s, the address and port in its SDP",
				s.Message.Name, s.Place.Src, s.Line.Ends[s.From].Addr).SeeMark(s.Channel.Turn.Granted, "granted here")
		}
	}),
}, {
	ID: "floor/connect-outside-pre-established", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Connect and Disconnect start and end PoC sessions inside a pre-established session. A session on demand does that by INVITE and BYE, and its client does not expect them.",
	Except: "A dialog whose SIP does not show which kind it is.",
	On:     onMessages(dialect.Connect, dialect.Disconnect),
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		if leg := c.Leg; leg.Floor.Setup == model.OnDemand && leg.Invitation != nil {
			c.Report(c.Step.Message.Spans.Act, "%s is sent in an on-demand session, but belongs in a pre-established session", c.Step.Message.Name).
				See(leg.Invitation.Request, "set up on demand here")
		}
	}),
}}

// lineCheck is a check that reads a packet of either kind of line.
type lineCheck func(c *rules.MessageContext, p *media.Packet, title string)

func ofFloor(check lineCheck) rules.FloorCheck {
	return func(c *rules.FloorContext) { check(c.MessageContext, c.Step.Packet, c.Step.Message.Name) }
}

func ofRTP(check lineCheck) rules.RTPCheck {
	return func(c *rules.RTPContext) { check(c.MessageContext, &c.RTP.Packet, "RTP") }
}

func afterBye(c *rules.MessageContext, p *media.Packet, title string) {
	const message = "%s is sent %v after BYE ended the session"
	switch leg := p.Line.Leg; {
	case !p.Line.Once(c.Rule.ID):
	case leg.Dialog == nil:
		c.Report(nil, message, title, rounded(p.Now-leg.Hangup.At)).SeePlace(leg.Hangup.Place, "BYE", "ended here").UnprovenIf(true)
	default:
		bye := cmp.Or(leg.Dialog.Bye, leg.Dialog.ByeAnswered)
		c.Report(nil, message, title, rounded(p.Now-bye.At)).See(bye, "ended here").UnprovenIf(true)
	}
}

func onRefusedLine(c *rules.MessageContext, p *media.Packet, title string) {
	refuser := media.Caller
	if !p.Line.Ends[refuser].Refuses {
		refuser = media.Callee
	}
	if p.Line.Once(c.Rule.ID) {
		c.Report(nil, "%s is sent on a stream that SDP refused with port 0", title).
			See(p.Line.Leg.Described[refuser], "refused here").UnprovenIf(true)
	}
}
