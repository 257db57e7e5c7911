package mbcp

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pocwire/pocwire/tbcp"
)

// The fields that MBCP adds. All names but the last are unverified: see the
// package's Evidence.
const (
	FieldAlertMargin       FieldID = 104
	FieldPrivacy           FieldID = 105
	FieldAnonymousIdentity FieldID = 106
	FieldDuration          FieldID = 110
	FieldRequestText       FieldID = 111
	FieldMessageSequence   FieldID = 112
)

const numberLen = 2

// added describes those fields, in the order in which messages carry them.
var added = [...]struct {
	id        FieldID
	name, key string
	length    int
	in        []tbcp.Type
}{
	{FieldAlertMargin, "alert margin", "alert-margin", numberLen, []tbcp.Type{tbcp.Granted}},
	{FieldPrivacy, "privacy", "privacy", numberLen, []tbcp.Type{tbcp.Taken, tbcp.TakenAckExpected}},
	{FieldAnonymousIdentity, "anonymous identity", "anonymous-identity", 0, []tbcp.Type{tbcp.Taken, tbcp.TakenAckExpected}},
	{FieldDuration, "duration", "duration", numberLen, []tbcp.Type{tbcp.Request}},
	{FieldRequestText, "request text", "request-text", 0, []tbcp.Type{tbcp.Request}},
	{FieldMessageSequence, "message sequence number", "message-sequence", numberLen, []tbcp.Type{tbcp.Idle, tbcp.Taken, tbcp.TakenAckExpected}},
}

// rank returns a field's index in added, or else len(added).
func rank(id FieldID) int {
	for i := range added {
		if added[i].id == id {
			return i
		}
	}
	return len(added)
}

// FieldName returns the name of a field of TBCP or MBCP, and "" for any other.
func FieldName(id FieldID) string {
	switch i := rank(id); {
	case i < len(added):
		return added[i].name
	case id.Known():
		return id.String()
	}
	return ""
}

// FieldLen returns the length of a field's value in TBCP or MBCP. It is 0 for a
// text and for an unknown field.
func FieldLen(id FieldID) int {
	if i := rank(id); i < len(added) {
		return added[i].length
	}
	return id.Len()
}

// FieldIn reports whether TBCP or MBCP gives a message of type t this field.
func FieldIn(id FieldID, t tbcp.Type) bool {
	if i := rank(id); i < len(added) {
		return slices.Contains(added[i].in, t)
	}
	return id.In(t)
}

// AlertMargin returns field 104 of a Granted: how many seconds before the
// stop-talking time the client warns its user.
func (p *Packet) AlertMargin() (seconds uint16, ok bool) { return p.number(FieldAlertMargin) }

// SetAlertMargin sets field 104, for a Granted.
func (p *Packet) SetAlertMargin(seconds uint16) { p.setNumber(FieldAlertMargin, seconds) }

// Privacy returns field 105 of a Taken: 1 if the talker asked for privacy, 0 if not.
func (p *Packet) Privacy() (value uint16, ok bool) { return p.number(FieldPrivacy) }

// SetPrivacy sets field 105, for a Taken.
func (p *Packet) SetPrivacy(value uint16) { p.setNumber(FieldPrivacy, value) }

// AnonymousIdentity returns field 106 of a Taken: a URI that tells a private talker
// from the others without naming them.
func (p *Packet) AnonymousIdentity() (uri Text, ok bool) { return p.value(FieldAnonymousIdentity) }

// SetAnonymousIdentity sets field 106, for a Taken. The packet holds on to uri.
func (p *Packet) SetAnonymousIdentity(uri Text) { p.set(FieldAnonymousIdentity, uri) }

// Duration returns field 110 of a Request: for how many seconds the floor is wanted.
func (p *Packet) Duration() (seconds uint16, ok bool) { return p.number(FieldDuration) }

// SetDuration sets field 110, for a Request.
func (p *Packet) SetDuration(seconds uint16) { p.setNumber(FieldDuration, seconds) }

// RequestText returns field 111 of a Request: why the floor is wanted.
func (p *Packet) RequestText() (text Text, ok bool) { return p.value(FieldRequestText) }

// SetRequestText sets field 111, for a Request. The packet holds on to text.
func (p *Packet) SetRequestText(text Text) { p.set(FieldRequestText, text) }

// MessageSequence returns field 112 of an Idle or Taken: a counter that the server raises.
func (p *Packet) MessageSequence() (n uint16, ok bool) { return p.number(FieldMessageSequence) }

// SetMessageSequence sets field 112, for an Idle or Taken.
func (p *Packet) SetMessageSequence(n uint16) { p.setNumber(FieldMessageSequence, n) }

// index returns where Extra first has an added field, or -1 if it has none, if that
// one is of the wrong length, or if the message has no such field.
func (p *Packet) index(id FieldID) int {
	for i, f := range p.Extra {
		if f.ID != id {
			continue
		}
		if length := FieldLen(id); FieldIn(id, p.Type) && (length == 0 || length == len(f.Value)) {
			return i
		}
		break
	}
	return -1
}

func (p *Packet) value(id FieldID) ([]byte, bool) {
	if i := p.index(id); i >= 0 {
		return p.Extra[i].Value, true
	}
	return nil, false
}

func (p *Packet) number(id FieldID) (uint16, bool) {
	if value, ok := p.value(id); ok {
		return binary.BigEndian.Uint16(value), true
	}
	return 0, false
}

func (p *Packet) setNumber(id FieldID, n uint16) {
	value := p.numbers[rank(id)][:]
	binary.BigEndian.PutUint16(value, n)
	p.set(id, value)
}

func (p *Packet) set(id FieldID, value []byte) {
	p.SetField(id, value)
	slices.SortStableFunc(p.Extra, func(a, b Field) int { return cmp.Compare(rank(a.ID), rank(b.ID)) })
}

// String describes the packet on one line, with its texts quoted.
func (p *Packet) String() string {
	base, named := p.Packet, ""
	base.Extra = nil
	for i, f := range p.Extra {
		switch r := rank(f.ID); {
		case r == len(added) || p.index(f.ID) != i:
			base.Extra = append(base.Extra, f)
		case added[r].length == numberLen:
			named += fmt.Sprintf(" %s=%d", added[r].key, binary.BigEndian.Uint16(f.Value))
		default:
			named += fmt.Sprintf(" %s=%q", added[r].key, f.Value)
		}
	}
	return base.String() + named
}
