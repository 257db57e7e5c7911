package sip

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// SentByClient reports whether this hop is known to start at a PoC client. A
// release token alone does not show that, since proxies pass it on.
func (s *Step) SentByClient() bool {
	if s.Agent != decode.Client && (s.Sender == nil || s.Sender.Agent != decode.Client) {
		return false
	}
	if s.IsRequest() {
		return s.FromOriginator()
	}
	return s.message != nil && names(&s.message.Contact.URI, s.Src, s.Dst)
}

// SentToClient reports whether this hop is known to end at a PoC client. For a
// request outside a dialog only the response shows it, by SentByClient.
func (s *Step) SentToClient() bool {
	knownClient := s.Peer != nil && s.Peer.Agent == decode.Client
	if !s.IsRequest() {
		request := s.Exchange.Request
		return s.FromOriginator() && (knownClient || request != nil && request.Agent == decode.Client)
	}
	if !knownClient || s.message == nil {
		return false
	}
	uri, err := s.message.SIP.URI()
	return err == nil && names(&uri, s.Dst, s.Src)
}

// pointsElsewhere reports whether the message's Contact is the address of another
// host than the one that sent this copy.
func (s *Step) pointsElsewhere() bool {
	host, ok := decode.HostAddr(s.message.Contact.URI.Host)
	return ok && s.Src.IsValid() && host != s.Src.Addr()
}

// names reports whether uri is the address of endpoint, rather than of the other
// end of its hop.
func names(uri *sipmsg.URI, endpoint, other netip.AddrPort) bool {
	host, ok := decode.HostAddr(uri.Host)
	if !ok || host != endpoint.Addr() {
		return false
	}
	return host != other.Addr() || uri.HasPort && uri.Port == endpoint.Port() || !uri.HasPort && endpoint.Port() == 5060
}
