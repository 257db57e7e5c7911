package dialect

import (
	"time"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/model"
)

// Act is what a floor message does.
type Act uint8

// The acts.
const (
	// Unknown is that of a message of an unknown type, or one too short to read.
	Unknown Act = iota
	Request
	Granted
	Taken
	Deny
	Release
	Idle
	Revoke
	Ack
	QueueStatusRequest
	QueueStatusResponse
	Connect
	Disconnect

	ActCount
)

// Answers reports whether a is what a peer sends at once on receiving asked.
func (a Act) Answers(asked Act) bool {
	switch asked {
	case Request:
		return a == Granted || a == Deny || a == QueueStatusResponse
	case Release:
		return a == Idle || a == Taken
	case QueueStatusRequest:
		return a == QueueStatusResponse
	case Taken, Connect, Disconnect:
		return a == Ack
	}
	return false
}

// Role is a part in floor control.
type Role uint8

// The roles.
const (
	Either Role = iota
	Client
	Server
)

// Reason is why the floor is revoked, as far as that changes what may follow.
type Reason uint8

// The reasons.
const (
	UnknownReason Reason = iota
	TooLong
	NoPermission
	OtherReason
)

// UnknownSSRC stands for a talker whose SSRC the server does not know.
const UnknownSSRC = 0xffffffff

// Party is a user or group that a message names. Either text may be empty.
type Party struct{ URI, Name view.Text }

// Message is a floor message of any dialect. What its act does not have is zero.
type Message struct {
	Act Act
	// Sender is who may send it.
	Sender   Role
	WantsAck bool
	// SSRC is the sender's.
	SSRC uint32
	// Name is what its dialect calls it.
	Name string
	Raw  []byte

	// Priority is that of a Request or a queued one. PriorityName is empty for a
	// level that the dialect does not define.
	Priority     uint16
	PriorityName string
	HasTimestamp bool
	// Queued and QueuePlace, which is 0 if it is not told, are in a QueueStatusResponse.
	Queued     bool
	QueuePlace uint16
	// Limit is how long a Granted lets the client talk, or 0 if there is no limit.
	Limit time.Duration
	// Talker and TalkerSSRC are in a Taken.
	Talker     Party
	TalkerSSRC uint32
	// Alias is the anonymous URI that a Taken gives its talker. Private says that the
	// talker asked for privacy.
	Alias   view.Text
	Private bool
	// Sequence is the server's count of its Idle and Taken messages.
	HasSequence bool
	Sequence    uint16
	// LastSequence is the number of the turn's last RTP packet, in a Release.
	LastSequence    uint16
	HasLastSequence bool
	// Reason, its name and the time before the next Request are in a Revoke.
	Reason     Reason
	ReasonName string
	RetryAfter time.Duration
	// Acknowledged is what an Ack answers. Declines says that it turns a Connect down.
	Acknowledged Act
	Declines     bool
	// The rest is in a Connect. Override says that manual answer is overridden.
	Inviter, Group  Party
	SessionType     model.SessionType
	SessionTypeName string
	Override        bool

	Spans Spans
}

// Spans are the bytes that hold a message's values, for findings to point at.
type Spans struct {
	Act, Priority, Timestamp, TalkerSSRC, Sequence, LastSequence, SessionType, Override []byte
}
