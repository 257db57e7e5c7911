// Package route holds the rules about where messages go, and about NATs.
package route

import (
	"net/netip"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/network"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(hopRules, natRules)

// persistent is how long traffic must go on in vain to be more than a lost packet.
const persistent = 2 * time.Second

// undelivered lists the effects of a rule whose message goes astray.
func undelivered(own string) []string {
	return slices.Concat(rules.Undelivered, []string{own, "network/message-unreachable"})
}

var hopRules = []rules.Rule{{
	ID: "route/request-to-wrong-hop", Severity: rules.Warning, Source: "RFC 3261 8.1.2, 16.6",
	Why:     "A request goes to the address of its first Route. Sent elsewhere, it reaches a host that does not know what to do with it.",
	Except:  "A request that gets through, as by an outbound proxy: it is reported only if it, or the 2xx that it acknowledges, is repeated for 2 seconds or times out. A Route with a host name or maddr; a public Route that a NAT has mapped to a private address.",
	On:      rules.On{Messages: rules.Requests, With: rules.Headers(sipmsg.HeaderRoute), Tracked: rules.EachHop},
	Effects: undelivered("route/request-to-wrong-hop"),
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if !c.Dst.IsValid() || startsWithHop(c.Value(sipmsg.HeaderRoute), c.Dst) || c.Broken.Has(sipmsg.HeaderRoute) {
			return
		}
		var first sipmsg.Address
		if list := c.SIP.List(sipmsg.HeaderRoute); !list.Next(&first) || !first.URI.Params.Has("lr") || first.URI.Params.Has("maddr") {
			return
		}
		want, ok := network.AddrPort(first.URI.Host, first.URI.Port)
		samePort := want.Port() == c.Dst.Port() || !first.URI.HasPort && c.Transport != model.UDP
		mapped := network.IsPublic(want.Addr()) && network.IsPrivate(c.Dst.Addr())
		if ok && !mapped && (want.Addr() != c.Dst.Addr() || !samePort) {
			unlessDelivered(c.Step, c.Report(first.URI.Text(), "the %s is sent to %s, but its first Route names %s as the next hop", c.Title(), c.Dst, want))
		}
	}),
}, {
	ID: "route/response-to-wrong-address", Severity: rules.Warning, Source: "RFC 3261 18.2.2; RFC 3581 4",
	Why:     "A response over UDP goes to the address in its top Via: to received and rport where it has them, and otherwise to the sent-by. The client waits nowhere else.",
	Except:  "A response that goes to where its request came from; one that goes to the sent-by of that same host in spite of rport, as under IMS IPsec; a Via with maddr, or with a host name and no received.",
	On:      rules.On{Messages: rules.Responses, Tracked: rules.EachHop},
	Effects: undelivered("route/response-to-wrong-address"),
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		request := c.Step.Tx.Request
		if request == nil || c.Transport != model.UDP || c.Dst == request.Source() || !c.Dst.IsValid() || !request.Source().IsValid() {
			return
		}
		if c.Src.Addr() != request.Destination().Addr() || c.Hash.TopVia != request.Hash.TopVia || !c.Valid(sipmsg.HeaderVia) || c.Via.Params.Has("maddr") {
			return
		}
		host, port := c.Via.Host, c.Via.Port
		if len(c.Via.Received) > 0 {
			host = c.Via.Received
		}
		if c.Via.RPort != 0 {
			port = c.Via.RPort
		}
		want, ok := network.AddrPort(host, port)
		lacksOnlyReceived := c.Dst == netip.AddrPortFrom(request.Source().Addr(), want.Port())
		sentBy, _ := network.AddrPort(c.Via.Host, c.Via.Port)
		ignoresOnlyRPort := c.Dst == sentBy && sentBy.Addr() == request.Source().Addr()
		if ok && want != c.Dst && !lacksOnlyReceived && !ignoresOnlyRPort {
			c.Report(c.Via.Host, "the %s is sent to %s, but its top Via names %s", c.Title(), c.Dst, want).
				See(request, "the request").CoveringCSeq(request)
		}
	}),
}, {
	ID: "route/path-used-as-route", Severity: rules.Warning, Source: "RFC 3327 5.1; RFC 3608 6.1",
	Why:    "Path is the way from the registrar to the client, which the client ignores. Its own requests follow the Service-Route. A proxy that finds its Path value in a Route takes the request for one towards the client.",
	Except: "The first Route, which is the outbound proxy; a URI that is in the Service-Route too; requests in a dialog.",
	On:     rules.On{Messages: rules.Requests, With: rules.Headers(sipmsg.HeaderRoute), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if c.Hash.ToTag != 0 || !c.Step.FromOriginator() || c.Method == sipmsg.MethodCancel {
			return
		}
		path := c.Network.PathOf(c.Step)
		if path == nil {
			return
		}
		for i, uri := range rules.URIs(c.Message, sipmsg.HeaderRoute) {
			if i > 0 && path.Has(uri.Text()) {
				c.Report(uri.Text(), "Route has %s from the Path of the registration; expected only the outbound proxy and the Service-Route", uri.Text()).
					SeePlace(path.Place, path.Title, "the Path was given here")
				return
			}
		}
	}),
}}

// startsWithHop spares parsing the usual Route, which spells the destination as <sip:host[:port];.
func startsWithHop(route []byte, dst netip.AddrPort) bool {
	var room [64]byte
	hop := dst.AppendTo(append(room[:0], "<sip:"...))
	if n := len(hop) - len(":5060"); dst.Port() == 5060 && len(route) > n && route[n] == ';' {
		hop = hop[:n]
	}
	return len(route) > len(hop) && string(route[:len(hop)]) == string(hop) && route[len(hop)] == ';'
}

// unlessDelivered keeps a finding about a request only if that evidently did not arrive.
func unlessDelivered(s *sip.Step, d *rules.Draft) {
	tx, invite, sent := s.Tx, s.Invite, s.At
	d.CoveringCSeq(s.Record).Unless(func() bool {
		if tx.Request.Method != sipmsg.MethodAck {
			return tx.Response != nil || tx.LastSent-sent < persistent
		}
		return invite == nil || invite.Final == nil || invite.Final.At+invite.Exchange.RepeatedFor(invite.Final)-sent < persistent
	})
	d.While(func() bool { return tx.Response == nil })
}
