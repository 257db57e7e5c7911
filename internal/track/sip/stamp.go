package sip

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// stamp is a model.Place without its pointers. Records are most of the heap, and
// this leaves the garbage collector little to follow in them.
type stamp struct {
	seq                    uint64
	seconds                int64
	frame                  uint32
	nanos, input, fileLine int32
	source, destination    endpoint
}

type endpoint struct {
	host host
	port uint16
}

// host is an IP address, with its length in bits, or 0 if there is none.
type host struct {
	bytes [16]byte
	bits  uint8
}

func stampOf(p *model.Place) stamp {
	return stamp{
		seq: p.Seq, frame: uint32(p.Frame), seconds: p.Time.Unix(), nanos: int32(p.Time.Nanosecond()),
		input: int32(p.Input), fileLine: int32(p.FileLine), source: endpointOf(p.Src), destination: endpointOf(p.Dst),
	}
}

func endpointOf(a netip.AddrPort) endpoint {
	return endpoint{host{a.Addr().As16(), uint8(a.Addr().BitLen())}, a.Port()}
}

func (e *endpoint) addrPort() netip.AddrPort {
	addr := netip.AddrFrom16(e.host.bytes)
	switch e.host.bits {
	case 0:
		addr = netip.Addr{}
	case 32:
		addr = addr.Unmap()
	}
	return netip.AddrPortFrom(addr, e.port)
}

// Where returns where and when the message was seen.
func (s *stamp) Where() model.Place {
	return model.Place{
		Seq: s.seq, Input: int(s.input), Frame: int(s.frame), FileLine: int(s.fileLine),
		Time: time.Unix(s.seconds, int64(s.nanos)).UTC(), Src: s.Source(), Dst: s.Destination(),
	}
}

// Source returns the sender's address, which is zero if the input gives none.
func (s *stamp) Source() netip.AddrPort { return s.source.addrPort() }

// Destination returns the receiver's address.
func (s *stamp) Destination() netip.AddrPort { return s.destination.addrPort() }

func (s *stamp) hasAddresses() bool { return s.source.host.bits != 0 }

// HasTime reports whether the input gives the message a time.
func (s *stamp) HasTime() bool { return !time.Unix(s.seconds, int64(s.nanos)).IsZero() }
