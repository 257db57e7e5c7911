package mbcp

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/tbcp"
)

// Text is a run of bytes inside a parsed input, valid for as long as that input
// is left unchanged.
//
// It is a byte slice, and the same type in all the codecs. Convert a string to
// make one. Appending to a view copies it, and leaves the input alone. These are
// the methods of [view.Text]:
//
//	String() string                  // a copy, as a string
//	Clone() Text                     // a copy that outlives the input; nil stays nil
//	Equal(s string) bool             // whether it is exactly s
//	EqualFold(s string) bool         // the same, ignoring the case of ASCII letters
//	MarshalText() ([]byte, error)    // makes JSON and slog show text, not base64
//	UnmarshalText(text []byte) error // sets it to a copy of text
type Text = view.Text

// Error is a fault and its place. Its kinds are the Err constants of package tbcp.
type Error = tbcp.Error

// ErrorKind names a fault.
type ErrorKind = tbcp.ErrorKind

// Field is an optional field: an ID and a value of up to 255 bytes.
type Field = tbcp.Field

// FieldID is the number of an optional field.
type FieldID = tbcp.FieldID

// Packet is one floor message. It has the members and methods of [tbcp.Packet],
// among them Parse, ParseFrame, Validate, Errors, Append, Reset and String, and
// its views live as long.
//
// The methods that go by number treat all optional fields alike, whether they
// have a typed member, such as Participants, or stand in Extra. Field and Fields
// spell out typed members in a buffer inside the packet, so they are not safe
// for concurrent use.
//
// The fields that MBCP adds stand in Extra, and a number that was set lies in a
// buffer inside the packet. Copy a packet with Clone, not by assignment.
type Packet struct {
	tbcp.Packet

	spelled [len(typedFields)][8]byte
	numbers [len(added)][numberLen]byte
}

// The fields with typed members, in the order in which messages carry them.
var typedFields = [...]FieldID{tbcp.FieldPriority, tbcp.FieldTimestamp, tbcp.FieldStopTalking, tbcp.FieldParticipants}

// Clone returns a copy that shares no memory with p or its input.
func (p *Packet) Clone() *Packet { return &Packet{Packet: *p.Packet.Clone()} }

// Fields returns the optional fields: those with typed members, then Extra.
func (p *Packet) Fields() iter.Seq[Field] {
	return func(yield func(Field) bool) {
		for i, id := range typedFields {
			if value := p.spell(id, p.spelled[i][:0]); value != nil && !yield(Field{ID: id, Value: view.Cap(value)}) {
				return
			}
		}
		for _, f := range p.Extra {
			if !yield(f) {
				return
			}
		}
	}
}

// Field returns the value of the first field with this ID, and whether there is one.
func (p *Packet) Field(id FieldID) ([]byte, bool) {
	for f := range p.Fields() {
		if f.ID == id {
			return f.Value, true
		}
	}
	return nil, false
}

// SetField makes value the only field with this ID. The field keeps its place, or
// goes last if it is new; the typed setters also put it in order.
// The packet holds on to value. Append refuses ID 0, a
// value over 255 bytes, and a known field of the wrong length.
func (p *Packet) SetField(id FieldID, value []byte) {
	at := slices.IndexFunc(p.Extra, func(f Field) bool { return f.ID == id })
	p.DelField(id)
	if id.In(p.Type) && len(value) == id.Len() {
		p.setTyped(id, value, true)
		return
	}
	if at < 0 {
		at = len(p.Extra)
	}
	p.Extra = slices.Insert(p.Extra, at, Field{ID: id, Value: value})
}

// DelField removes every field with this ID. The stop-talking timer of a
// Granted is mandatory, and becomes 0, unknown.
func (p *Packet) DelField(id FieldID) {
	p.Extra = slices.DeleteFunc(p.Extra, func(f Field) bool { return f.ID == id })
	if id.In(p.Type) {
		var zero [8]byte
		p.setTyped(id, zero[:], false)
	}
}

func (p *Packet) setTyped(id FieldID, value []byte, present bool) {
	switch number := binary.BigEndian.Uint16(value); id {
	case tbcp.FieldPriority:
		p.Priority, p.HasPriority = tbcp.Priority(number), present
	case tbcp.FieldTimestamp:
		p.Timestamp, p.HasTimestamp = tbcp.Timestamp(binary.BigEndian.Uint64(value)), present
	case tbcp.FieldStopTalking:
		p.StopTalking = number
	case tbcp.FieldParticipants:
		p.Participants, p.HasParticipants = number, present
	}
}

// spell appends the value of a typed member to dst. It returns nil if the packet
// does not have that field.
func (p *Packet) spell(id FieldID, dst []byte) []byte {
	switch {
	case !id.In(p.Type):
	case id == tbcp.FieldPriority && (p.HasPriority || p.Priority != 0):
		return binary.BigEndian.AppendUint16(dst, uint16(p.Priority))
	case id == tbcp.FieldTimestamp && (p.HasTimestamp || p.Timestamp != 0):
		return binary.BigEndian.AppendUint64(dst, uint64(p.Timestamp))
	case id == tbcp.FieldStopTalking:
		return binary.BigEndian.AppendUint16(dst, p.StopTalking)
	case id == tbcp.FieldParticipants && (p.HasParticipants || p.Participants != 0):
		return binary.BigEndian.AppendUint16(dst, p.Participants)
	}
	return nil
}
