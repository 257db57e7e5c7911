package model

// Protocol tells what a message holds, from the readers to the reports.
type Protocol uint8

// The protocols.
const (
	// SIP is one SIP message, or one whole datagram that starts with one.
	SIP Protocol = iota
	// Datagram is any other UDP payload, as a reader hands it on. Only the linter
	// knows which ports were negotiated, and so whether it is Floor, RTP or neither.
	Datagram
	// Floor is floor control of any dialect, with any RTCP beside it.
	Floor
	RTP
	// MSRP is one frame.
	MSRP
	// SDP, Sipfrag and ResourceList are files that hold a lone body.
	SDP
	Sipfrag
	ResourceList
	// Gap stands for traffic that could not be read. It has no Data.
	Gap
	// Network stands for a Trouble. A reader gives those only on request.
	Network
)

var protocolNames = [...]string{
	SIP: "SIP", Datagram: "UDP", Floor: "floor control", RTP: "RTP", MSRP: "MSRP",
	SDP: "SDP", Sipfrag: "sipfrag", ResourceList: "resource list", Gap: "unread traffic", Network: "network trouble",
}

func (p Protocol) String() string { return protocolNames[p] }

// IsBody reports whether p is that of a lone body.
func (p Protocol) IsBody() bool { return p == SDP || p == Sipfrag || p == ResourceList }

// IsBinary reports whether a message's bytes are shown in hexadecimal, not as lines of text.
func (p Protocol) IsBinary() bool { return p == Datagram || p == Floor || p == RTP || p == Network }
