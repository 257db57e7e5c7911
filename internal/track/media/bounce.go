package media

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/model"
)

// LineOf returns the line that a datagram took and the side that sent it, or nil. It
// does not count the datagram, which an ICMP error may merely have quoted.
func (t *Tracker[O]) LineOf(place *model.Place) (*Line, Side) {
	for _, kind := range [...]Kind{Stream, Control} {
		if t.ports.knows(place, kind) {
			return t.ports.find(place, kind, t.now, false)
		}
	}
	return nil, 0
}

// UnreachableKey is the key of Line.Once under which an ICMP error for an address is reported.
func UnreachableKey(to netip.AddrPort) string { return "unreachable " + to.String() }
