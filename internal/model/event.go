package model

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/base/rtp"
)

// Event is one message that the linter read, with all that a report needs to
// draw it. Its texts are the capture's own, neither shortened nor escaped.
type Event struct {
	Protocol Protocol
	Place
	Transport Transport
	// Title is as in Finding.
	Title string
	// Repeat is set for a retransmission, and for a packet captured twice.
	Repeat bool
	// PoC says that a PoC session may claim the message's call, and OpensSession
	// that the message can be the first of one.
	PoC, OpensSession bool
	Call              Call
	// Digest is the same for messages with the same bytes. It is 0 for RTP.
	Digest uint64
	// Data is the message, and is valid only during the call that hands it over.
	Data []byte

	// Of these, only the one that Protocol names is set.
	SIP   SIPMessage
	Floor []FloorMessage
	RTP   rtp.Header
	// MSRP is the little that matters most of a frame beyond its title.
	MSRP string
}

// SIPMessage is what an event tells of a SIP message.
type SIPMessage struct {
	// Response is set for a response. Status is 0 if its status line is broken.
	Response bool
	Status   int
	Reason   string
	// Method is that of the request which a response answers.
	Method   string
	Progress Progress
	// User is who the sender speaks for: From in a request, and To in a response.
	User string
	// FromTag is the same for messages with the same From tag.
	FromTag uint64
	// Via is the sent-by of the top Via, and Vias is how many there are.
	Via  HostPort
	Vias int
	// Contact is set only where the input gives no addresses.
	Contact HostPort
	// Parts names the body and its first few parts, such as "SDP". A sipfrag goes
	// by its status, and a part of no known kind by "".
	Parts []string
	// Media has the first few addresses in the message's SDP.
	Media []netip.AddrPort
}

// HostPort is a host and port as a Via or a URI writes them. Port is 0 if none is written.
type HostPort struct {
	Host string
	Port uint16
}

// Progress is the step that a SIP message is in the life of its call.
type Progress uint8

// The steps.
const (
	NoProgress Progress = iota
	// Inviting is an INVITE, or a provisional response to one.
	Inviting
	// Accepted and Refused are the final responses to an INVITE.
	Accepted
	Refused
	// HungUp is a BYE, or a response to one.
	HungUp
)

// FloorMessage is what an event tells of a floor message, in any dialect.
type FloorMessage struct {
	// Detail is the little that matters most beyond the type, such as the talker's name.
	Detail string
	// Fields spells out the whole message on one line.
	Fields string
	Turn   Turn
	// OpensSession is as in Event.
	OpensSession bool
}

// Turn is what a floor message means for the talk burst.
type Turn uint8

// The turns.
const (
	SameTurn Turn = iota
	// FloorGiven starts a talk burst, and FloorFreed ends one.
	FloorGiven
	FloorFreed
)
