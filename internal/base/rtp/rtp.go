// Package rtp tells apart what shares the media ports (RTP, RTCP and STUN), reads
// RTP and the payloads that can be checked, and keeps the statistics of a source.
package rtp

import "encoding/binary"

const (
	// HeaderSize is that of RTP's fixed header (RFC 3550 5.1).
	HeaderSize = 12
	// ControlHeaderSize is that of the header which opens each RTCP packet.
	ControlHeaderSize = 4
	// TypeAPP is the RTCP packet type that carries floor control.
	TypeAPP = 204

	stunCookie = 0x2112a442
)

// Kind is what a datagram starts like.
type Kind uint8

// The kinds.
const (
	Other Kind = iota
	// Undecided is a single byte that could start RTP or RTCP.
	Undecided
	Media
	Control
	STUN
)

// Classify goes by the first bytes alone, so it also serves for a datagram that
// the capture has cut short. RTCP has the packet types 192 to 223 (RFC 5761 4).
func Classify(start []byte) Kind {
	switch {
	case len(start) == 0:
		return Other
	case start[0]>>6 != 2:
		if len(start) >= 8 && binary.BigEndian.Uint32(start[4:]) == stunCookie {
			return STUN
		}
		return Other
	case len(start) == 1:
		return Undecided
	case start[1] >= 192 && start[1] <= 223:
		return Control
	}
	return Media
}

// HasVersion reports whether a datagram starts with the version of RTP and RTCP.
func HasVersion(start []byte) bool {
	kind := Classify(start)
	return kind != Other && kind != STUN
}

// IsMedia reports whether a datagram has a whole RTP header.
func IsMedia(data []byte) bool { return len(data) >= HeaderSize && Classify(data) == Media }

// IsControl reports whether a datagram has a whole RTCP header.
func IsControl(data []byte) bool { return len(data) >= ControlHeaderSize && Classify(data) == Control }

// Header is RTP's fixed header.
type Header struct {
	Marker      bool
	PayloadType uint8
	Sequence    uint16
	Timestamp   uint32
	SSRC        uint32
}

// HeaderOf reads a packet for which IsMedia is true.
func HeaderOf(data []byte) Header {
	return Header{
		Marker: data[1]&0x80 != 0, PayloadType: data[1] & 0x7f, Sequence: binary.BigEndian.Uint16(data[2:]),
		Timestamp: binary.BigEndian.Uint32(data[4:]), SSRC: binary.BigEndian.Uint32(data[8:]),
	}
}

// After reports whether sequence number a comes after b, modulo 65536.
func After(a, b uint16) bool { return int16(a-b) > 0 }
