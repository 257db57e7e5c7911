package sink

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// Stamp places a frame in the capture.
type Stamp struct {
	Input, Frame int
	// Time is in nanoseconds since 1970, or 0 if it is not known.
	Time int64
}

// Later returns whichever of two frames was read last.
func Later(a, b Stamp) Stamp {
	if a.Input > b.Input || a.Input == b.Input && a.Frame > b.Frame {
		return a
	}
	return b
}

// ToTime converts the time of a Stamp.
func ToTime(nanoseconds int64) time.Time {
	if nanoseconds <= 0 {
		return time.Time{}
	}
	const second = uint64(time.Second)
	return time.Unix(int64(uint64(nanoseconds)/second), int64(uint64(nanoseconds)%second)).UTC()
}

// Route is where a message went, and how. The zero Route is that of a gap which
// may hide any traffic.
type Route struct {
	Src, Dst  netip.AddrPort
	Transport model.Transport
}

// HasPort reports whether either end has the port.
func (via *Route) HasPort(port uint16) bool { return via.Src.Port() == port || via.Dst.Port() == port }

// IsWellKnown reports whether a port belongs to another service, such as DNS.
func (via *Route) IsWellKnown() bool {
	const ssdp, mdns, llmnr = 1900, 5353, 5355
	return !via.HasSIPPort() && (via.LowerPort() < 1024 || via.HasPort(ssdp) || via.HasPort(mdns) || via.HasPort(llmnr))
}

// LowerPort is most likely the server's.
func (via *Route) LowerPort() int { return int(min(via.Src.Port(), via.Dst.Port())) }

// HasSIPPort is a hint for traffic whose content cannot tell.
func (via *Route) HasSIPPort() bool {
	isSIPPort := func(port uint16) bool { return 5060 <= port && port <= 5099 }
	return isSIPPort(via.Src.Port()) || isSIPPort(via.Dst.Port())
}
