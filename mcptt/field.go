package mcptt

import (
	"encoding/binary"
	"strconv"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/view"
)

// FieldID names a field. Its low byte is the ID on the wire. MCPC gives the same
// numbers other meanings than MCPT, so its fields have 256 added.
type FieldID uint16

// The fields of MCPT messages (8.2.3).
const (
	FieldPriority FieldID = iota
	FieldDuration
	FieldRejectCause
	FieldQueueInfo
	FieldGrantedParty
	FieldPermission
	FieldUserID
	FieldQueueSize
	FieldSequence
	FieldQueuedUserID
	FieldSource
	FieldTrackInfo
	FieldMessageType
	FieldIndicator
	FieldAudioSSRC
	FieldGrantedUsers
	FieldSSRCs
	FieldFunctionalAlias
	FieldFunctionalAliases
	FieldLocation
	FieldLocations
	FieldPurpose
	FieldQueuedUsers
	FieldResult
	FieldMediaFlow
	FieldRevokedUser
)

// The fields of MCPC messages (8.3.3).
const (
	FieldMediaStreams FieldID = callControlField + iota
	FieldSessionIdentity
	FieldWarningText
	FieldGroupIdentity
	FieldAnswerState
	FieldInviter
	FieldReasonCode
	FieldReasonCause
	FieldInvitee
	FieldKeyMessage FieldID = callControlField + 192
)

const (
	callControlField = 256
	firstLongField   = 192 // from this ID on, a length has two bytes (8.1.3)
)

// Field is a field as it stands on the wire, without its length and padding.
// After Parse, Value is a view of the input.
type Field struct {
	ID    FieldID
	Value []byte
}

// tail says what follows the fixed bytes of a value.
type tail uint8

const (
	noTail tail = iota
	textTail
	opaqueTail
	textListTail // as many lengths and texts as the first byte says
	ssrcListTail // as many SSRCs as the first byte says
	trackTail    // a padded text as long as the second byte says, then references
)

// layout describes a known field. Its value starts with fixed bytes, of which the
// last are spare.
type layout struct {
	id           FieldID
	name         string
	fixed, spare int
	tail         tail
}

// layouts is in the order of the IDs, in which fields are written.
var layouts = [...]layout{
	{FieldPriority, "priority", 2, 1, noTail},
	{FieldDuration, "duration", 2, 0, noTail},
	{FieldRejectCause, "reject-cause", 2, 0, textTail},
	{FieldQueueInfo, "queue-info", 2, 0, noTail},
	{FieldGrantedParty, "granted-party", 0, 0, textTail},
	{FieldPermission, "permission", 2, 0, noTail},
	{FieldUserID, "user-id", 0, 0, textTail},
	{FieldQueueSize, "queue-size", 2, 0, noTail},
	{FieldSequence, "sequence", 2, 0, noTail},
	{FieldQueuedUserID, "queued-user-id", 0, 0, textTail},
	{FieldSource, "source", 2, 0, noTail},
	{FieldTrackInfo, "track-info", 2, 0, trackTail},
	{FieldMessageType, "message-type", 2, 1, noTail},
	{FieldIndicator, "indicator", 2, 0, noTail},
	{FieldAudioSSRC, "audio-ssrc", 6, 2, noTail},
	{FieldGrantedUsers, "granted-users", 1, 0, textListTail},
	{FieldSSRCs, "ssrcs", 2, 1, ssrcListTail},
	{FieldFunctionalAlias, "functional-alias", 0, 0, textTail},
	{FieldFunctionalAliases, "functional-aliases", 1, 0, textListTail},
	{FieldLocation, "location", 1, 0, opaqueTail},
	{FieldLocations, "locations", 1, 0, opaqueTail},
	{FieldPurpose, "purpose", 2, 0, noTail},
	{FieldQueuedUsers, "queued-users", 1, 0, textListTail},
	{FieldResult, "result", 2, 0, noTail},
	{FieldMediaFlow, "media-flow", 2, 1, noTail},
	{FieldRevokedUser, "revoked-user", 0, 0, textTail},
	{FieldMediaStreams, "media-streams", 2, 0, noTail},
	{FieldSessionIdentity, "session-identity", 1, 0, textTail},
	{FieldWarningText, "warning-text", 0, 0, textTail},
	{FieldGroupIdentity, "group-identity", 0, 0, textTail},
	{FieldAnswerState, "answer-state", 2, 0, noTail},
	{FieldInviter, "inviter", 0, 0, textTail},
	{FieldReasonCode, "reason-code", 2, 0, noTail},
	{FieldReasonCause, "reason-cause", 2, 0, noTail},
	{FieldInvitee, "invitee", 0, 0, textTail},
	{FieldKeyMessage, "key-message", 0, 0, opaqueTail},
}

// Current returns today's ID for one of early Release 13 (102 to 106 and 108 to
// 116), and any other ID as it is.
func (id FieldID) Current() FieldID {
	switch {
	case id >= 102 && id <= 106:
		return id - 102
	case id >= 108 && id <= 116:
		return id - 103
	}
	return id
}

// early is the reverse of Current.
func (id FieldID) early() FieldID {
	switch {
	case id <= FieldGrantedParty:
		return id + 102
	case id <= FieldIndicator:
		return id + 103
	}
	return id
}

// index returns the field's place in layouts, or -1.
func (id FieldID) index() int {
	switch id = id.Current(); {
	case id <= FieldRevokedUser:
		return int(id)
	case id >= FieldMediaStreams && id <= FieldInvitee:
		return int(id - FieldMediaStreams + FieldRevokedUser + 1)
	case id == FieldKeyMessage:
		return len(layouts) - 1
	}
	return -1
}

// Known reports whether MCPTT defines id, today or in early Release 13.
func (id FieldID) Known() bool { return id.index() >= 0 }

// String returns the field's name, or its number on the wire if it has none.
func (id FieldID) String() string {
	if id.Known() {
		return id.part()
	}
	return strconv.Itoa(int(uint8(id)))
}

// part names the field in an Error.
func (id FieldID) part() string {
	if i := id.index(); i >= 0 {
		return layouts[i].name
	}
	return "unknown field"
}

func (id FieldID) lengthSize() int {
	if uint8(id) >= firstLongField {
		return 2
	}
	return 1
}

// firstField returns the ID that field 0 has in a message of type t.
func (t Type) firstField() FieldID {
	if t.IsCallControl() {
		return callControlField
	}
	return 0
}

func (t Type) carries(id FieldID) bool { return id&^0xFF == t.firstField() }

// wireField is a field with its place in a packet.
type wireField struct {
	Field
	lengthSize int // also of each length in a list
	start, end int // of the value
}

// read reads the field at b[at], and reports false if it runs past the end of b.
func (f *wireField) read(b []byte, at int, t Type) bool {
	f.ID = t.firstField() + FieldID(b[at])
	whole := f.readValue(b, at, f.ID.lengthSize())
	if f.ID == FieldQueuedUsers && (!whole || f.shapeFault() != 0) {
		// The figure in 8.2.3.24 draws two-byte lengths, against 8.1.3.
		if f.readValue(b, at, 2) && f.shapeFault() == 0 {
			return true
		}
		return f.readValue(b, at, 1)
	}
	return whole
}

func (f *wireField) readValue(b []byte, at, lengthSize int) bool {
	value, rest, ok := cutValue(b[at+1:], lengthSize)
	f.Value, f.lengthSize, f.start, f.end = value, lengthSize, at+1+lengthSize, len(b)-len(rest)
	return ok
}

// cutValue splits b after a length and as many bytes as that says.
func cutValue(b []byte, lengthSize int) (value, rest []byte, ok bool) {
	if len(b) < lengthSize {
		return nil, nil, false
	}
	end := 1 + int(b[0])
	if lengthSize == 2 {
		end = 2 + int(binary.BigEndian.Uint16(b))
	}
	if end > len(b) {
		return nil, nil, false
	}
	return view.Cap(b[lengthSize:end]), b[end:], true
}

// shapeFault says why a known field's value does not fit its members, or is 0.
func (f *wireField) shapeFault() ErrorKind {
	l, v := &layouts[f.ID.index()], f.Value
	switch {
	case f.ID == FieldMediaStreams && len(v) == 1:
		// Without floor control, the control channel is not needed (8.3.3.2).
	case len(v) < l.fixed, l.tail == noTail && len(v) > l.fixed:
		return ErrFieldLength
	case l.tail == trackTail:
		if references := len(v) - 2 - aligned(int(v[1])); references < wordLen || references%wordLen != 0 {
			return ErrFieldLength
		}
	case l.tail == ssrcListTail && (v[0] == 0 || len(v) != 2+wordLen*int(v[0])):
		return ErrCount
	case l.tail == textListTail:
		rest, ok := v[1:], v[0] > 0
		for i := byte(0); i < v[0] && ok; i++ {
			_, rest, ok = cutValue(rest, f.lengthSize)
		}
		if !ok || len(rest) > 0 {
			return ErrCount
		}
	}
	return 0
}

// spare returns the range of a well-shaped value that should be zeros.
func (f *wireField) spare() (from, to int) {
	l := &layouts[f.ID.index()]
	if l.tail == trackTail {
		return 2 + int(f.Value[1]), 2 + aligned(int(f.Value[1]))
	}
	if l.spare == 0 {
		return 0, 0
	}
	return l.fixed - l.spare, l.fixed
}

// texts yields the texts of a well-shaped value.
func (f *wireField) texts(yield func([]byte) bool) {
	switch l := &layouts[f.ID.index()]; l.tail {
	case textTail:
		yield(f.Value[l.fixed:])
	case trackTail:
		yield(f.Value[2 : 2+int(f.Value[1])])
	case textListTail:
		text, rest, ok := cutValue(f.Value[1:], f.lengthSize)
		for ok && yield(text) {
			text, rest, ok = cutValue(rest, f.lengthSize)
		}
	}
}

// fault returns the first fault of the field's value. Its Kind is 0 if there is none.
func (f *wireField) fault() Error {
	if !f.ID.Known() {
		return Error{}
	}
	if kind := f.shapeFault(); kind != 0 {
		return Error{kind, f.start - f.lengthSize, f.lengthSize + len(f.Value), f.ID.part()}
	}
	for text := range f.texts {
		if !utf8.Valid(text) {
			return Error{ErrUTF8, f.start, len(f.Value), f.ID.part()}
		}
	}
	if from, to := f.spare(); !isZeros(f.Value[from:to]) {
		return Error{ErrAlignment, f.start + from, to - from, f.ID.part()}
	}
	return Error{}
}

func isZeros(b []byte) bool {
	for _, c := range b {
		if c != 0 {
			return false
		}
	}
	return true
}

func aligned(n int) int { return (n + wordLen - 1) &^ (wordLen - 1) }
