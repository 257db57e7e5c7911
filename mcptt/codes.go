package mcptt

import (
	"fmt"
	"strconv"
	"strings"
)

// Type says which message a packet is. For an MCPT message it is the subtype
// without the Ack bit, 0 to 15. For an MCPC message it is 32 more than that.
type Type uint8

// The MCPT messages, and from Connect on the MCPC messages.
const (
	Request              Type = 0
	Granted              Type = 1
	Taken                Type = 2
	Deny                 Type = 3
	Release              Type = 4
	Idle                 Type = 5
	Revoke               Type = 6
	RevokeRequest        Type = 7
	QueuePositionRequest Type = 8
	QueuePositionInfo    Type = 9
	Ack                  Type = 10
	MediaFlowControl     Type = 11
	QueuedRequests       Type = 14
	ReleaseMultiTalker   Type = 15
	Connect              Type = 32
	Disconnect           Type = 33
	Acknowledge          Type = 34
)

var typeNames = [...]string{
	Request:              "Request",
	Granted:              "Granted",
	Taken:                "Taken",
	Deny:                 "Deny",
	Release:              "Release",
	Idle:                 "Idle",
	Revoke:               "Revoke",
	RevokeRequest:        "Revoke Request",
	QueuePositionRequest: "Queue Position Request",
	QueuePositionInfo:    "Queue Position Info",
	Ack:                  "Ack",
	MediaFlowControl:     "Unicast Media Flow Control",
	QueuedRequests:       "Queued Floor Requests",
	ReleaseMultiTalker:   "Release Multi Talker",
	Connect:              "Connect",
	Disconnect:           "Disconnect",
	Acknowledge:          "Acknowledge",
}

// Known reports whether MCPTT defines t.
func (t Type) Known() bool { return known(typeNames[:], t) }

// String returns t in words, or its number if it is unknown.
func (t Type) String() string { return name(typeNames[:], t) }

// IsCallControl reports whether t is an MCPC message.
func (t Type) IsCallControl() bool { return t&Connect != 0 }

// DenyReason says why a request was denied (8.2.6.2).
type DenyReason uint16

// The causes of a Deny.
const (
	DenyFloorTaken      DenyReason = 1
	DenyServerError     DenyReason = 2
	DenyOnlyParticipant DenyReason = 3
	DenyRetryAfter      DenyReason = 4
	DenyReceiveOnly     DenyReason = 5
	DenyNoResources     DenyReason = 6
	DenyQueueFull       DenyReason = 7
	DenyOther           DenyReason = 255
)

var denyReasonNames = [...]string{
	DenyFloorTaken:      "another user has the floor",
	DenyServerError:     "internal server error",
	DenyOnlyParticipant: "only one participant",
	DenyRetryAfter:      "retry-after still running",
	DenyReceiveOnly:     "receive only",
	DenyNoResources:     "no resources",
	DenyQueueFull:       "queue full",
	DenyOther:           "other reason",
}

// Known reports whether MCPTT defines d.
func (d DenyReason) Known() bool { return known(denyReasonNames[:], d) }

// String returns d in words, or its number if it is unknown.
func (d DenyReason) String() string { return name(denyReasonNames[:], d) }

// RevokeReason says why the floor was taken away (8.2.10.2).
type RevokeReason uint16

// The causes of a Revoke.
const (
	RevokeOnlyParticipant RevokeReason = 1
	RevokeTooLong         RevokeReason = 2
	RevokeNoPermission    RevokeReason = 3
	RevokePreempted       RevokeReason = 4
	RevokeNoResources     RevokeReason = 6
	RevokeByAnotherUser   RevokeReason = 7
	RevokeOther           RevokeReason = 255
)

var revokeReasonNames = [...]string{
	RevokeOnlyParticipant: "only one user",
	RevokeTooLong:         "burst too long",
	RevokeNoPermission:    "no permission to send",
	RevokePreempted:       "pre-empted",
	RevokeNoResources:     "no resources",
	RevokeByAnotherUser:   "revoked by another user",
	RevokeOther:           "other reason",
}

// Known reports whether MCPTT defines r.
func (r RevokeReason) Known() bool { return known(revokeReasonNames[:], r) }

// String returns r in words, or its number if it is unknown.
func (r RevokeReason) String() string { return name(revokeReasonNames[:], r) }

// Source says who sent an Ack (8.2.3.12).
type Source uint16

// The sources.
const (
	SourceParticipant    Source = 0
	SourceParticipating  Source = 1
	SourceControlling    Source = 2
	SourceNonControlling Source = 3
)

var sourceNames = [...]string{
	SourceParticipant:    "participant",
	SourceParticipating:  "participating function",
	SourceControlling:    "controlling function",
	SourceNonControlling: "non-controlling function",
}

// Known reports whether MCPTT defines s.
func (s Source) Known() bool { return known(sourceNames[:], s) }

// String returns s in words, or its number if it is unknown.
func (s Source) String() string { return name(sourceNames[:], s) }

// Purpose says what a Queued Floor Requests message is for (8.2.3.23).
type Purpose uint16

// The purposes.
const (
	PurposeCancel       Purpose = 0
	PurposeResult       Purpose = 1
	PurposeNotification Purpose = 2
)

var purposeNames = [...]string{
	PurposeCancel:       "cancel request",
	PurposeResult:       "cancel result",
	PurposeNotification: "cancel notification",
}

// Known reports whether MCPTT defines p.
func (p Purpose) Known() bool { return known(purposeNames[:], p) }

// String returns p in words, or its number if it is unknown.
func (p Purpose) String() string { return name(purposeNames[:], p) }

// Result is the outcome of cancelling queued requests (8.2.3.25).
type Result uint16

// The results.
const (
	ResultRemoved        Result = 0
	ResultNotAuthorized  Result = 1
	ResultQueueEmpty     Result = 2
	ResultNoneFound      Result = 3
	ResultSomeNotRemoved Result = 4
	ResultSomeNotFound   Result = 5
	ResultUnknownReason  Result = 255
)

var resultNames = [...]string{
	ResultRemoved:        "removed",
	ResultNotAuthorized:  "not authorized",
	ResultQueueEmpty:     "queue empty",
	ResultNoneFound:      "none found",
	ResultSomeNotRemoved: "some not removed",
	ResultSomeNotFound:   "some not found",
	ResultUnknownReason:  "unknown reason",
}

// Known reports whether MCPTT defines r.
func (r Result) Known() bool { return known(resultNames[:], r) }

// String returns r in words, or its number if it is unknown.
func (r Result) String() string { return name(resultNames[:], r) }

// MediaFlow asks the server to stop or resume unicast media (8.2.3.26).
type MediaFlow uint8

// The requests.
const (
	MediaStop   MediaFlow = 0
	MediaResume MediaFlow = 0x80
)

var mediaFlowNames = [...]string{
	MediaStop:   "stop",
	MediaResume: "resume",
}

// Known reports whether MCPTT defines m.
func (m MediaFlow) Known() bool { return known(mediaFlowNames[:], m) }

// String returns m in words, or its number if it is unknown.
func (m MediaFlow) String() string { return name(mediaFlowNames[:], m) }

// SessionType is the kind of call that a Connect starts (8.3.3.3).
type SessionType uint8

// The session types.
const (
	SessionNone        SessionType = 0
	SessionPrivate     SessionType = 1
	SessionPrearranged SessionType = 3
	SessionChat        SessionType = 4
)

var sessionTypeNames = [...]string{
	SessionNone:        "none",
	SessionPrivate:     "private",
	SessionPrearranged: "pre-arranged",
	SessionChat:        "chat",
}

// Known reports whether MCPTT defines s.
func (s SessionType) Known() bool { return known(sessionTypeNames[:], s) }

// String returns s in words, or its number if it is unknown.
func (s SessionType) String() string { return name(sessionTypeNames[:], s) }

// AnswerState says whether an invited user has answered (8.3.3.6).
type AnswerState uint16

// The states. A Connect without the field means AnswerConfirmed.
const (
	AnswerUnconfirmed AnswerState = 0
	AnswerConfirmed   AnswerState = 1
)

var answerStateNames = [...]string{
	AnswerUnconfirmed: "unconfirmed",
	AnswerConfirmed:   "confirmed",
}

// Known reports whether MCPTT defines a.
func (a AnswerState) Known() bool { return known(answerStateNames[:], a) }

// String returns a in words, or its number if it is unknown.
func (a AnswerState) String() string { return name(answerStateNames[:], a) }

// AckReason is the Reason Code of an Acknowledge (8.3.3.8).
type AckReason uint16

// The answers to a Connect or Disconnect.
const (
	AckAccepted             AckReason = 0
	AckBusy                 AckReason = 1
	AckNotAccepted          AckReason = 2
	AckAuthenticationFailed AckReason = 3
	AckIntegrityFailed      AckReason = 4
	AckDecryptionFailed     AckReason = 5
)

var ackReasonNames = [...]string{
	AckAccepted:             "accepted",
	AckBusy:                 "busy",
	AckNotAccepted:          "not accepted",
	AckAuthenticationFailed: "MIKEY authentication failed",
	AckIntegrityFailed:      "integrity check failed",
	AckDecryptionFailed:     "XML decryption failed",
}

// Known reports whether MCPTT defines a.
func (a AckReason) Known() bool { return known(ackReasonNames[:], a) }

// String returns a in words, or its number if it is unknown.
func (a AckReason) String() string { return name(ackReasonNames[:], a) }

// DisconnectReason is the Reason Cause of a Disconnect (8.3.3.11).
type DisconnectReason uint16

// The causes of a Disconnect.
const (
	DisconnectBusy                 DisconnectReason = 0
	DisconnectAuthenticationFailed DisconnectReason = 1
	DisconnectIntegrityFailed      DisconnectReason = 2
	DisconnectDecryptionFailed     DisconnectReason = 3
	DisconnectInactivity           DisconnectReason = 4
	DisconnectTooFewParticipants   DisconnectReason = 5
	DisconnectTooFewAffiliated     DisconnectReason = 6
	DisconnectGroupCallTimer       DisconnectReason = 7
	DisconnectPrivateCallTimer     DisconnectReason = 8
	DisconnectBearerCallEnded      DisconnectReason = 9
	DisconnectBearerCallContinues  DisconnectReason = 10
)

var disconnectReasonNames = [...]string{
	DisconnectBusy:                 "busy",
	DisconnectAuthenticationFailed: "MIKEY authentication failed",
	DisconnectIntegrityFailed:      "integrity check failed",
	DisconnectDecryptionFailed:     "XML decryption failed",
	DisconnectInactivity:           "inactivity",
	DisconnectTooFewParticipants:   "one or no participant",
	DisconnectTooFewAffiliated:     "too few affiliated members",
	DisconnectGroupCallTimer:       "group call time limit",
	DisconnectPrivateCallTimer:     "private call time limit",
	DisconnectBearerCallEnded:      "bearer failed, call ended",
	DisconnectBearerCallContinues:  "bearer failed, call continues",
}

// Known reports whether MCPTT defines d.
func (d DisconnectReason) Known() bool { return known(disconnectReasonNames[:], d) }

// String returns d in words, or its number if it is unknown.
func (d DisconnectReason) String() string { return name(disconnectReasonNames[:], d) }

// The values of Packet.Position that are no place in the queue (8.2.3.5).
const (
	PositionNotQueued   = 254
	PositionUndisclosed = 255
)

// Indicator is a set of flags that describe the call (8.2.3.15).
type Indicator uint16

// The flags.
const (
	IndicatorNormal Indicator = 0x8000 >> iota
	IndicatorBroadcast
	IndicatorSystem
	IndicatorEmergency
	IndicatorImminentPeril
	IndicatorQueueing
	IndicatorDualFloor
	IndicatorTemporaryGroup
	IndicatorMultiTalker
)

var indicatorNames = [...]string{
	"normal", "broadcast", "system", "emergency", "imminent-peril", "queueing", "dual-floor", "temporary-group", "multi-talker",
}

// Known reports whether no reserved bit is set.
func (i Indicator) Known() bool { return i&(IndicatorMultiTalker-1) == 0 }

// String joins the names of the flags by "+". Reserved bits come last, in hex.
func (i Indicator) String() string {
	var names []string
	for n, flag := range indicatorNames {
		if i&(IndicatorNormal>>n) != 0 {
			names = append(names, flag)
		}
	}
	if i == 0 || !i.Known() {
		names = append(names, fmt.Sprintf("%#x", uint16(i&(IndicatorMultiTalker-1))))
	}
	return strings.Join(names, "+")
}

func known[T ~uint8 | ~uint16](names []string, code T) bool {
	return int(code) < len(names) && names[code] != ""
}

func name[T ~uint8 | ~uint16](names []string, code T) string {
	if known(names, code) {
		return names[code]
	}
	return strconv.Itoa(int(code))
}
