package media

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/media"
)

var addressRules = []rules.Rule{{
	ID: "media/sent-to-old-address", Severity: rules.Warning, Source: "RFC 3264 8.3.1",
	Why:    "Once new SDP has moved a stream, its packets go to the new address and port. The receiver stops listening on the old one, and then hears nothing.",
	Except: "The first 2 s after the change; an address that the receiver still sends from; ICE.",
	On:     onSigns(media.ToFormerAddress), Check: rules.RTPCheck(misaddressed("RTP still goes to the old address and port %s, but the receiver's SDP has moved the stream to %s")),
}, {
	ID: "media/sent-to-wrong-address", Severity: rules.Warning, Source: "RFC 3264 5.1, 6.1",
	Why:    "RTP goes to the address and port in the receiver's SDP. At any other, nobody is listening.",
	Except: "The address that the receiver sends from, as behind a NAT; a receiver that is not seen to use the address in its SDP; early media; ICE; a relay that rewrites the SDP; less than a second of it.",
	On:     onSigns(media.ToOtherAddress), Check: rules.RTPCheck(misaddressed("RTP goes to %s, but the receiver's SDP gives the address and port %s")),
}, {
	ID: "media/sent-to-private-address", Severity: rules.Warning, Source: theCapture, Basis: rules.Evidence,
	Why:    "A receiver whose own RTP comes from a public address is behind a NAT, and cannot be reached at the private address in its SDP. The sender or a relay has to send to where that RTP comes from.",
	Except: "SDP that itself came from a public address, which is reported with the SDP; ICE; less than a second of it.",
	On:     onSigns(media.NotToSender),
	Check: rules.RTPCheck(func(c *rules.RTPContext) {
		p := c.RTP
		to := p.From.Other()
		if source := p.Line.Ends[to].Flow.From(); isPrivate(p.Place.Dst.Addr()) && isPublic(source.Addr()) && !leakedPrivateAddress(p.Line, to) {
			c.Report(nil, "RTP goes to the private address %s, but the receiver's own RTP comes from %s: it is behind a NAT, so send to that address", p.Place.Dst, source).
				See(p.Line.Leg.Described[to], receiverSDP)
		}
	}),
}, {
	ID: "media/misses-nat-port", Severity: rules.Note, Source: theCapture, Basis: rules.Evidence,
	Why:    "A NAT lets packets in only at the port from which the receiver's own leave. If that is not the port in the SDP, the receiver hears nothing. A host without a NAT may legally send from one port and receive on another.",
	Except: "A sender that follows the receiver's source port; ICE; less than a second of it.",
	On:     onSigns(media.NotToSender),
	Check: rules.RTPCheck(func(c *rules.RTPContext) {
		p := c.RTP
		to := p.From.Other()
		if source := p.Line.Ends[to].Flow.From(); source.Addr() == p.Place.Dst.Addr() {
			c.Report(nil, "RTP goes to port %d as the SDP says, but the receiver sends from port %d: if a NAT chose that port, nothing gets through", p.Place.Dst.Port(), source.Port()).
				See(p.Line.Leg.Described[to], receiverSDP)
		}
	}),
}}

func misaddressed(format string) func(*rules.RTPContext) {
	return func(c *rules.RTPContext) {
		p := c.RTP
		to := p.From.Other()
		c.Report(nil, format, p.Place.Dst, p.Line.Ends[to].Addr).See(p.Line.Leg.Described[to], receiverSDP).UnprovenIf(true)
	}
}

// carrierNAT is the shared address space of RFC 6598.
var carrierNAT = netip.MustParsePrefix("100.64.0.0/10")

func isPrivate(a netip.Addr) bool { return a.IsPrivate() || carrierNAT.Contains(a) }

func isPublic(a netip.Addr) bool { return a.IsGlobalUnicast() && !isPrivate(a) }

// leakedPrivateAddress reports whether a side's SDP came from a public address and
// names a private one, which is a fault of that SDP.
func leakedPrivateAddress(line *media.Line, side media.Side) bool {
	sdp := line.Leg.Described[side]
	return sdp != nil && isPrivate(line.Ends[side].Addr.Addr()) && isPublic(sdp.Source().Addr())
}
