package dialog

import (
	"bytes"
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// targetGrace is how long a request may still be on its way to a former target.
const targetGrace = time.Second

// carrierNAT is the shared address space of RFC 6598.
var carrierNAT = netip.MustParsePrefix("100.64.0.0/10")

var targetRules = []rules.Rule{{
	ID: "dialog/wrong-target", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1", Absence: true,
	Why:     "A request in a dialog is addressed to the peer's latest Contact. Any other Request-URI may reach another device, or none.",
	Except:  "Strict routing; hops past the sender's own; a Contact that a proxy rewrote; a request that crossed a change of target; a default port or transport that is left out; the public address of a peer behind a NAT.",
	Effects: []string{"dialog/bye-refused"},
	On:      firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if s.Dialog == nil || !s.FromOriginator() || !knowsRoute(s) {
			return
		}
		latest := missedTarget(c)
		if latest == nil {
			return
		}
		if last := lastRequestSince(s, latest); last != nil && last.Hash.RequestURI == c.Hash.RequestURI && !wasTarget(s.Peer, last) {
			return
		}
		for _, route := range possibleRoutes(s) {
			if uris, _ := route.read(c); isStrict(uris) {
				return
			}
		}
		found, expected := rules.Contrast(c.SIP.RequestURI, c.Reopen(latest).Contact.URI.Text())
		c.Report(c.SIP.RequestURI, "the Request-URI is %s, but must be the dialog's remote target, the peer's Contact %s", found, expected).
			See(latest, "the Contact was given here")
	}),
}}

// wasTarget reports whether a request went to a former target, which it may have done rightly.
func wasTarget(peer *sip.Side, request *sip.Record) bool {
	return slices.ContainsFunc(peer.Targets, func(target sip.Target) bool { return target.Record.Hash.Contact == request.Hash.RequestURI })
}

// missedTarget returns the message with the peer's latest Contact, if the Request-URI
// names none that is in force. One that cannot be compared counts as named.
func missedTarget(c *rules.DialogContext) (latest *sip.Record) {
	s := c.Step
	inForce := func(target sip.Target) bool {
		return target.Replaced == nil || s.At-target.Replaced.At < targetGrace || c.Method == sipmsg.MethodAck
	}
	if slices.ContainsFunc(s.Peer.Targets, func(target sip.Target) bool {
		hash := target.Record.Hash.Contact
		return inForce(target) && (hash == c.Hash.RequestURI || hash == 0)
	}) {
		return nil
	}
	uri, err := c.SIP.URI()
	if err != nil {
		return nil
	}
	for _, target := range s.Peer.Targets {
		if !inForce(target) {
			continue
		}
		if contact := c.Reopen(target.Record).Contact.URI; rules.SameDestination(uri, contact) || isAcrossNAT(c, &uri, &contact, target.Record) {
			return nil
		}
		if target.Replaced == nil {
			latest = target.Record
		}
	}
	return latest
}

// isAcrossNAT reports whether uri is contact with the address that its owner has
// outside a NAT. The message that gave it is giver.
func isAcrossNAT(c *rules.DialogContext, uri, contact *sipmsg.URI, giver *sip.Record) bool {
	outside, isAddress := decode.HostAddr(uri.Host)
	if !isAddress || !bytes.Equal(uri.User, contact.User) {
		return false
	}
	inside, _ := decode.HostAddr(contact.Host)
	port := cmp.Or(uri.Port, rules.DefaultPort)
	switch {
	case inside == outside && port == cmp.Or(contact.Port, rules.DefaultPort):
		return false
	case isPrivate(inside) && !isPrivate(outside):
		return true
	// A proxy's address is no stand-in for that of the user agent behind it.
	case giver.Source() == netip.AddrPortFrom(outside, port):
		return giver.FromOriginator() && giver.RecordRouteCount == 0
	}
	// Seen from inside, only the Via of a response tells the caller's outer address.
	response := c.Step.Dialog.Caller.Route
	if response == nil || !giver.IsRequest() {
		return false
	}
	via := c.Reopen(response).Via
	received, _ := decode.HostAddr(via.Received)
	return received == outside && (inside != outside || via.RPort == port)
}

func isPrivate(addr netip.Addr) bool { return addr.IsPrivate() || carrierNAT.Contains(addr) }
