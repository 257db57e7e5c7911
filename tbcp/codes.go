package tbcp

import (
	"strconv"
	"time"
)

// Type says which message a packet is. Its value is the APP subtype, 0 to 31.
type Type uint8

// The twelve messages.
const (
	Request             Type = 0
	Granted             Type = 1
	Taken               Type = 2
	Deny                Type = 3
	Release             Type = 4
	Idle                Type = 5
	Revoke              Type = 6
	Ack                 Type = 7
	QueueStatusRequest  Type = 8
	QueueStatusResponse Type = 9
	Disconnect          Type = 11
	Connect             Type = 15
)

// TakenAckExpected is the subtype of a Taken that asks for an Ack. Parse gives
// such a packet the Type Taken and sets AckExpected, so this value is met only
// in [Packet.Subtype] and in the Acknowledged field of an Ack.
const TakenAckExpected Type = 18

var typeNames = [...]string{
	Request: "Request", Granted: "Granted", Taken: "Taken", Deny: "Deny", Release: "Release",
	Idle: "Idle", Revoke: "Revoke", Ack: "Ack", QueueStatusRequest: "Queue Status Request",
	QueueStatusResponse: "Queue Status Response", Disconnect: "Disconnect", Connect: "Connect",
	TakenAckExpected: "Taken (Ack expected)",
}

// Known reports whether TBCP defines t.
func (t Type) Known() bool { return known(typeNames[:], t) }

// String returns the message's name, or its number if it has none.
func (t Type) String() string { return name(typeNames[:], t) }

// Priority is the priority of a request.
type Priority uint16

// The priorities. A Request uses all but PriorityNone, which a Queue Status
// Response gives to a client that is not queued.
const (
	PriorityNone Priority = iota
	PriorityNormal
	PriorityHigh
	PriorityPreemptive
)

var priorityNames = [...]string{"none", "normal", "high", "pre-emptive"}

// Known reports whether TBCP defines p.
func (p Priority) Known() bool { return known(priorityNames[:], p) }

// String returns the priority's name, or its number if it has none.
func (p Priority) String() string { return name(priorityNames[:], p) }

// DenyReason says why a request was denied.
type DenyReason uint8

// The reasons of a Deny.
const (
	DenyFloorTaken DenyReason = iota + 1
	DenyServerError
	DenyOnlyParticipant
	DenyRetryAfter
	DenyListenOnly
)

var denyNames = [...]string{"", "another user has the floor", "internal server error",
	"only one participant", "retry-after still running", "listen only"}

// Known reports whether TBCP defines r.
func (r DenyReason) Known() bool { return known(denyNames[:], r) }

// String returns the reason in words, or its number if it is unknown.
func (r DenyReason) String() string { return name(denyNames[:], r) }

// RevokeReason says why the floor was taken away.
type RevokeReason uint16

// The reasons of a Revoke.
const (
	RevokeOnlyParticipant RevokeReason = iota + 1
	RevokeTooLong
	RevokeNoPermission
	RevokePreempted
)

var revokeNames = [...]string{"", "only one user", "burst too long", "no permission to send", "pre-empted"}

// Known reports whether TBCP defines r.
func (r RevokeReason) Known() bool { return known(revokeNames[:], r) }

// String returns the reason in words, or its number if it is unknown.
func (r RevokeReason) String() string { return name(revokeNames[:], r) }

// AckReason is a client's answer to a Connect. It has 11 bits.
type AckReason uint16

// The reasons of an Ack.
const (
	AckAccepted AckReason = iota
	AckBusy
	AckNotAccepted
)

var ackNames = [...]string{"accepted", "busy", "not accepted"}

// Known reports whether TBCP defines r.
func (r AckReason) Known() bool { return known(ackNames[:], r) }

// String returns the reason in words, or its number if it is unknown.
func (r AckReason) String() string { return name(ackNames[:], r) }

// SessionType is the kind of PoC session that a Connect starts.
type SessionType uint8

// The session types.
const (
	SessionNone SessionType = iota
	SessionOneToOne
	SessionAdHoc
	SessionPrearranged
	SessionChat
)

var sessionNames = [...]string{"none", "one-to-one", "ad hoc", "pre-arranged", "chat"}

// Known reports whether TBCP defines s.
func (s SessionType) Known() bool { return known(sessionNames[:], s) }

// String returns the session type's name, or its number if it has none.
func (s SessionType) String() string { return name(sessionNames[:], s) }

// FieldID is the number of an optional field.
type FieldID uint8

// The fields that TBCP defines.
const (
	FieldParticipants FieldID = 100 + iota
	FieldStopTalking
	FieldPriority
	FieldTimestamp
)

var fieldNames = [...]string{"participants", "stop-talking timer", "priority", "timestamp"}

// Known reports whether TBCP defines id.
func (id FieldID) Known() bool { return id >= FieldParticipants && id <= FieldTimestamp }

// String returns the field's name, or its number if it has none.
func (id FieldID) String() string {
	if id.Known() {
		return fieldNames[id-FieldParticipants]
	}
	return strconv.Itoa(int(id))
}

// Len returns the length of a known field's value, and 0 for any other field.
func (id FieldID) Len() int {
	switch {
	case id == FieldTimestamp:
		return 8
	case id.Known():
		return 2
	}
	return 0
}

// In reports whether TBCP gives a message of type t this field. Parse puts such
// a field in a typed member of [Packet], and any other in Extra.
func (id FieldID) In(t Type) bool {
	switch id {
	case FieldParticipants:
		return t == Granted || t == Taken || t == TakenAckExpected
	case FieldStopTalking:
		return t == Granted
	case FieldPriority, FieldTimestamp:
		return t == Request
	}
	return false
}

// Timestamp is an NTP time: seconds since 1900 in the upper 32 bits, and the
// fraction of a second in the lower.
type Timestamp uint64

const secondsFrom1900To1970 = 2208988800

// NewTimestamp converts t, which must lie between 1968 and 2104.
func NewTimestamp(t time.Time) Timestamp {
	seconds := uint64(t.Unix() + secondsFrom1900To1970)
	fraction := (uint64(t.Nanosecond())<<32 + 1e9 - 1) / 1e9
	return Timestamp(seconds<<32 | fraction)
}

// Seconds returns the upper 32 bits.
func (t Timestamp) Seconds() uint32 { return uint32(t >> 32) }

// Fraction returns the lower 32 bits.
func (t Timestamp) Fraction() uint32 { return uint32(t) }

// Time returns t in UTC. The seconds wrap in 2036, so values without their top
// bit are read as coming after that.
func (t Timestamp) Time() time.Time {
	seconds := int64(t.Seconds())
	if seconds < 1<<31 {
		seconds += 1 << 32
	}
	return time.Unix(seconds-secondsFrom1900To1970, int64(t.Fraction())*1e9>>32).UTC()
}

// String returns t in the format of RFC 3339.
func (t Timestamp) String() string { return t.Time().Format(time.RFC3339Nano) }

func known[T ~uint8 | ~uint16](names []string, code T) bool {
	return int(code) < len(names) && names[code] != ""
}

func name[T ~uint8 | ~uint16](names []string, code T) string {
	if known(names, code) {
		return names[code]
	}
	return strconv.Itoa(int(code))
}
