package offer

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

var holdRules = []rules.Rule{{
	ID: "offer/hold-never-ends", Severity: rules.Warning, Source: "RFC 3261 14.2; RFC 6337 5.3", Absence: true,
	Why:    "A re-INVITE without SDP asks for the offer of a new call, and is a usual way to end a hold. If the held side only repeats the recvonly or inactive of its last answer, no answer can bring its speech back.",
	Except: "A side that put the call on hold itself, or that was one-way from the start.",
	On:     rules.On{Messages: rules.Provisional | rules.Success, Methods: rules.Methods(sipmsg.MethodInvite), Part: decode.SDP, Tracked: rules.FirstHop},
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		s := c.Step
		if s.Role != sip.Offers || s.Dialog == nil || !c.IsSession() {
			return
		}
		hold, answer := s.Peer.Agreed, s.Sender.Agreed
		if hold == nil || answer == nil || !hold.IsRequest() || hold.Hash.ToTag == 0 || !answer.After(hold) || !hold.HasSDP() {
			return
		}
		held, answered := c.SDPOf(hold).Media, c.SDPOf(answer).Media
		for i := range min(len(held), len(answered), len(c.Part.Streams)) {
			stream, asked := &c.Part.Streams[i], held[i].Direction()
			if offered := stream.Media.Direction(); stream.Live && stream.RTP && stream.Type.EqualFold("audio") && !asked.Receives() && offered == asked.Reverse() && offered == answered[i].Direction() {
				c.Report(mediaLine(stream.Media), "asked for an offer by a re-INVITE without SDP, the held side repeats %s, so the call stays on hold; expected sendrecv", offered).
					See(hold, "put on hold here").See(s.Exchange.Request, "the re-INVITE without SDP")
				return
			}
		}
	}),
}}
