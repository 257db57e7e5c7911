package model

import (
	"net/netip"
	"time"
)

// Session is one PoC session, across all the legs that the capture links. A
// text field is empty where the capture does not show it.
type Session struct {
	// First is the request that began the session.
	First Place
	// End is the time of its last message.
	End time.Time
	// Calls are its legs. A pre-established session's call may serve several
	// PoC sessions, one after the other.
	Calls []Call
	// Release is "1.0", "2.0" or "2.1".
	Release     string
	Type        SessionType
	Setup       Setup
	AnswerMode  AnswerMode
	AnswerState AnswerState
	// Subject is that of the invitation.
	Subject string
	// QoE is the first QoE profile seen, and AnsweredQoE another that an answer gave.
	QoE, AnsweredQoE string
	// Flow names the call flow, such as "F.3.1 originating, confirmed".
	Flow    string
	Parties []Party
	Outcome Outcome
	// Status is the final status code of a rejected session.
	Status int
	// SetupTime runs from the first request to its acceptance; 0 if unknown.
	SetupTime time.Duration
	// GrantTimes has the time from each Request to its Granted. An INVITE or REFER
	// that stands for a request counts towards SetupTime instead.
	GrantTimes []time.Duration
	Bursts     []Burst
	// BurstsOmitted counts the bursts past the number that a session keeps.
	BurstsOmitted int
	// Transfers are its MSRP messages, and TransfersOmitted counts those past the number kept.
	Transfers        []Transfer
	TransfersOmitted int
	// Hosts is filled only for a Sink that takes events.
	Hosts []Host
}

// Party is a user or group in a session.
type Party struct {
	URI  string
	Name string
	Role PartyRole
}

// Burst is one turn at the floor.
type Burst struct {
	// Talker is the URI of the user who held the floor.
	Talker string
	// First is the Granted or Taken that began it.
	First Place
	End   time.Time
	// Packets counts the talker's RTP packets on one hop.
	Packets int
	// Ending is empty if the capture stops first.
	Ending Ending
	// Silent is set if the talker sent nothing, though the capture would have shown it.
	Silent bool
	// Listeners has the legs that were told of it or got its RTP, the worst served first.
	// ListenersOmitted counts those past the number that is kept.
	Listeners        []Listener
	ListenersOmitted int
}

// Host is a network element and the part that it seems to play.
type Host struct {
	// Addr is its SIP address, and Media lists the addresses that its SDP gives.
	// A host that was seen only through its media has port 0.
	Addr  netip.AddrPort
	Media []netip.AddrPort
	// Role is empty if the host never spoke.
	Role HostRole
}
