package model

import (
	"net/netip"
	"time"
)

// Stream is the RTP of one source (SSRC) from one address to another.
type Stream struct {
	// First is its first packet, and End the time of its last.
	First Place
	End   time.Time
	Call  Call
	SSRC  uint32
	// PayloadType is that of its first packet.
	PayloadType uint8
	// Packets includes Reordered and Duplicates. Lost counts the sequence numbers that never came.
	Packets, Lost, Reordered, Duplicates int
	// Jitter is the last estimate by RFC 3550 6.4.1, and MaxJitter the highest. They
	// are known with HasJitter, which takes a clock rate and two packets.
	Jitter, MaxJitter time.Duration
	HasJitter         bool
}

// Listener is what one leg got of a talk burst.
type Listener struct {
	// URI is the user at the far end of the leg, and Addr where SDP says that it receives.
	URI       string
	Addr      netip.AddrPort
	Reception Reception
	// Packets reached it, and Lost did not, apart from those of a clipped start.
	Packets, Lost int
	// Clipped is how much of the start did not reach it, and Delay how long after the
	// talker's the rest was captured. Both are known with Compared, which takes the
	// talker's RTP and the whole burst.
	Clipped, Delay time.Duration
	Compared       bool
}

// Reception sums up what a listener got.
type Reception string

// The receptions.
const (
	Heard Reception = "heard"
	// Clipped and Lossy are past the thresholds at which speech suffers.
	Clipped Reception = "clipped"
	Lossy   Reception = "lossy"
	// NothingHeard is no RTP on a hop of which the capture holds other RTP, and
	// NotCaptured is none on a hop of which it holds none at all.
	NothingHeard Reception = "nothing"
	NotCaptured  Reception = "not-captured"
	// OnHold is no RTP to a listener whose SDP asks for none.
	OnHold Reception = "on-hold"
)

// Unheard reports whether the burst has listeners, and no RTP was seen to reach any.
func (b *Burst) Unheard() bool {
	for i := range b.Listeners {
		if b.Listeners[i].Packets > 0 {
			return false
		}
	}
	return len(b.Listeners) > 0
}
