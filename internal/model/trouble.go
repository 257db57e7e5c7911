package model

import (
	"net/netip"
	"slices"
)

// Trouble is what the layers below SIP say about traffic from a message's Src to
// its Dst. The message's Data has the bytes concerned, as far as they are known.
type Trouble struct {
	Kind TroubleKind
	// By is the host that sent the error or the reset, if there is one.
	By netip.Addr
	// Protected is set for a connection inside ESP.
	Protected bool
}

// TroubleKind says what went wrong.
type TroubleKind uint8

// The kinds. Those up to TimeExceeded are errors of ICMP or ICMPv6.
const (
	PortUnreachable TroubleKind = iota
	HostUnreachable
	NetworkUnreachable
	Prohibited
	TooBig
	TimeExceeded
	ConnectionRefused
	ConnectionUnanswered
	ConnectionReset
	StrayBytes

	TroubleKindCount
)

var troubleNames = [TroubleKindCount]string{
	"ICMP port unreachable", "ICMP host unreachable", "ICMP network unreachable", "ICMP administratively prohibited",
	"ICMP packet too big", "ICMP time exceeded", "refused connection", "unanswered SYN", "TCP reset", "stray bytes",
}

func (k TroubleKind) String() string { return troubleNames[k] }

// IsICMP reports whether the trouble is an error of ICMP or ICMPv6.
func (k TroubleKind) IsICMP() bool { return k <= TimeExceeded }

// IsAboutTrouble reports whether the finding lies on a Trouble, which has no Event.
func (f *Finding) IsAboutTrouble() bool { return slices.Contains(troubleNames[:], f.Title) }
