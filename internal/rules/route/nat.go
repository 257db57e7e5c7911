package route

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/network"
	"github.com/pocwire/pocwire/sipmsg"
)

// unheardSends is how many copies of an answered request show that no answer arrives.
const unheardSends = 4

var natRules = []rules.Rule{{
	ID: "route/answers-lost-without-rport", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:     "Without rport a response goes to the port in Via, not to the one that the request came from. A NAT that changed the port drops it, which shows when the answered request is sent a fourth time.",
	Except:  "A client that listens on the port in its Via, and so stops repeating its request.",
	On:      rules.On{Messages: rules.Requests, Tracked: rules.Resent},
	Effects: undelivered("route/answers-lost-without-rport"),
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		tx := c.Step.Tx
		response := tx.Final
		if c.Method == sipmsg.MethodInvite {
			response = tx.Response
		}
		if response == nil || c.Transport != model.UDP || tx.Sends+1 < unheardSends || c.Step.At-response.At < persistent || c.Src != tx.Request.Source() {
			return
		}
		to := response.Destination()
		if to.Addr() != c.Src.Addr() || to.Port() == c.Src.Port() {
			return
		}
		fault := "its Via has no rport"
		if c.Via.Params.Has("rport") {
			fault = "the server ignores the rport in its Via"
		}
		c.Report(c.Via.Host, "the %s comes from port %d, as through a NAT, but %s: the answers go to port %d and do not arrive", c.Title(), c.Src.Port(), fault, to.Port()).
			See(response, "the response").CoveringCSeq(response)
	}),
}, {
	ID: "route/private-contact", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:     "A client behind a NAT gave its private address as its Contact, and a request is sent there from outside. Either the client must give its public address, or the server must use the one that the client's messages come from.",
	Except:  "A server that copes, as by outbound or by rewriting the Contact; a private address that answers. The request is reported only if it, or the 2xx that it acknowledges, is repeated for 2 seconds or times out.",
	On:      rules.On{Messages: rules.Requests, Tracked: rules.EachHop},
	Effects: undelivered("route/private-contact"),
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if given := c.Network.PrivateContact(c.Dst); given != nil && !c.Tracker.HasHeard(c.Dst.Addr(), c.Src.Addr()) {
			unlessDelivered(c.Step, c.Report(c.SIP.RequestURI, "the %s is sent to the private address %s, which %s gave as its Contact from behind a NAT, and does not arrive", c.Title(), c.Dst, given.Src.Addr()).
				SeePlace(given.Place, given.Title, "the Contact was given here"))
		}
	}),
}, {
	ID: "route/private-media-address", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:     "SDP from a public address names a private one, and the peer sends its RTP or floor control there for 2 seconds or more. That cannot pass the NAT, so the sender of the SDP hears nothing.",
	Except:  "A peer that copes, as by ICE or by latching to where the packets come from; a private address from which packets come; a capture without media; media that starts over 40 seconds after the SDP.",
	On:      rules.On{Messages: rules.SIP, Part: decode.SDP, Tracked: rules.EachHop},
	Effects: []string{"media/one-way-audio", "media/no-audio"},
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		if !network.IsPublic(c.Src.Addr()) {
			return
		}
		var watches []*network.Watch
		var span []byte
		for i := range c.Part.Streams {
			stream := &c.Part.Streams[i]
			connection, _ := stream.Media.Connection()
			if !stream.Live || !network.MayBePrivate(connection.Address) {
				continue
			}
			if addr, ok := stream.Media.AddrPort(); ok && network.IsPrivate(addr.Addr()) {
				if watch, isNew := c.Network.Watch(c.Step.Call, addr); isNew {
					watches, span = append(watches, watch), connection.Address
				}
			}
		}
		if watches != nil {
			inVain := sentInVain(watches)
			c.Report(span, "the SDP comes from %s but names the private address %s in c=, so the media sent there cannot pass the NAT", c.Src.Addr(), rules.Clip(span)).
				While(inVain).Unless(func() bool { return !inVain() })
		}
	}),
}}

func sentInVain(watches []*network.Watch) func() bool {
	return func() bool {
		return slices.ContainsFunc(watches, func(w *network.Watch) bool { return !w.Answers && w.SentFor() >= persistent })
	}
}
