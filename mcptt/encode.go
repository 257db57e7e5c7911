package mcptt

import (
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Append appends the packet to dst. If dst has room where the parsed input or
// one of the members lies, it allocates another buffer and leaves those alone.
//
// A parsed packet gives the bytes that were parsed, faults and all, with only the
// SSRC brought up to date. If its type or body was edited, it is encoded afresh
// like a built one: the members in the order of their IDs, then Extra and Rest.
// Append then refuses whatever Errors lists, and returns dst as it was.
//
// A built packet gets the numbers that its type needs even if they are 0, unless
// Extra has them: Duration and Priority in Granted, Sequence in Taken and Idle,
// and the numbers that make up Ack, Acknowledge, Queue Position Info, Unicast
// Media Flow Control and Queued Floor Requests, apart from Result.
func (p *Packet) Append(dst []byte) ([]byte, error) {
	dst, e := p.encode(dst)
	if e.Kind != 0 {
		return dst, e
	}
	return dst, nil
}

func (p *Packet) encode(dst []byte) ([]byte, Error) {
	start := len(dst)
	if p.matchesSource() {
		dst = append(view.Apart(dst, p.source), p.source...)
		binary.BigEndian.PutUint32(dst[start+4:], p.SSRC)
		return dst, Error{}
	}
	if e := p.firstError(); e.Kind != 0 {
		return dst, e
	}
	dst = append(p.apart(dst), version2|p.Subtype(), typeAPP, 0, 0)
	dst = append(binary.BigEndian.AppendUint32(dst, p.SSRC), p.Type.appName()...)
	pad := func(b []byte) []byte { return appendZeros(b, aligned(len(b)-start)-(len(b)-start)) }
	for i := range layouts {
		l := &layouts[i]
		if m := p.members(l.id); m.stated() || p.implies(l.id) {
			id := l.id
			if p.EarlyIDs {
				id = id.early()
			}
			dst = pad(m.appendValue(appendFieldHeader(dst, id, m.size(l)), l))
		}
	}
	for _, f := range p.Extra {
		dst = pad(append(appendFieldHeader(dst, f.ID, len(f.Value)), f.Value...))
	}
	dst = pad(append(dst, p.Rest...))
	binary.BigEndian.PutUint16(dst[start+2:], uint16((len(dst)-start)/wordLen-1))
	return dst, Error{}
}

func appendFieldHeader(dst []byte, id FieldID, size int) []byte {
	if id.lengthSize() == 2 {
		return append(dst, byte(id), byte(size>>8), byte(size))
	}
	return append(dst, byte(id), byte(size))
}

var neededNumbers = [Acknowledge + 1][]FieldID{
	Granted: {FieldDuration, FieldPriority}, Taken: {FieldSequence}, Idle: {FieldSequence},
	QueuePositionInfo: {FieldQueueInfo}, Ack: {FieldSource, FieldMessageType}, MediaFlowControl: {FieldMediaFlow},
	QueuedRequests: {FieldPurpose}, Acknowledge: {FieldReasonCode},
}

// implies reports whether a field is written though its members are 0.
func (p *Packet) implies(id FieldID) bool {
	return p.source == nil && p.Type.Known() && slices.Contains(neededNumbers[p.Type], id) &&
		!slices.ContainsFunc(p.Extra, func(f Field) bool { return f.ID.Current() == id })
}

// apart is view.Apart for all that encoding from the members reads.
func (p *Packet) apart(dst []byte) []byte {
	dst = view.Apart(dst, p.source, p.Rest)
	for i := range layouts {
		m := p.members(layouts[i].id)
		if m.data != nil {
			dst = view.Apart(dst, *m.data)
		}
		for _, text := range get(m.texts) {
			dst = view.Apart(dst, text)
		}
	}
	for _, f := range p.Extra {
		dst = view.Apart(dst, f.Value)
	}
	return dst
}

// hasOtherCause reports whether the reason that p's type does not use is set.
func (p *Packet) hasOtherCause() bool {
	return p.Type == Revoke && p.DenyReason != 0 || p.Type != Revoke && p.RevokeReason != 0
}

// holdsNothing reports whether Parse failed and nothing was built since.
func (p *Packet) holdsNothing() bool {
	return p.failed && p.Type == Request && p.SSRC == 0 && len(p.Extra)+len(p.Rest) == 0 && p.statedFields() == 0
}

// memberErrors yields the reasons why the members cannot be encoded.
func (p *Packet) memberErrors(yield func(Error) bool) {
	more, size := true, headerLen+len(p.Rest)
	require := func(holds bool, kind ErrorKind, part string) {
		more = more && (holds || yield(Error{Kind: kind, Part: part}))
	}
	field := func(id FieldID, length int) {
		require(p.Type.carries(id), ErrMisplaced, id.part())
		require(length < 1<<(8*id.lengthSize()), ErrTooLong, id.part())
		size += aligned(1 + id.lengthSize() + length)
	}
	require(!p.holdsNothing(), ErrNotFloor, "")
	require(p.Type&^(Connect|typeMask) == 0, ErrRange, "type")
	require(p.Acknowledged <= ackBit|typeMask, ErrRange, FieldMessageType.part())
	require(!p.hasOtherCause(), ErrMisplaced, FieldRejectCause.part())
	for i := range layouts {
		l := &layouts[i]
		if m := p.members(l.id); m.stated() || p.implies(l.id) {
			field(l.id, m.size(l))
			require(l.tail != trackTail || len(p.References) > 0, ErrFieldLength, l.name)
			require(l.tail == opaqueTail || utf8.Valid(get(m.data)), ErrUTF8, l.name)
			for _, text := range get(m.texts) {
				require(utf8.Valid(text), ErrUTF8, l.name)
			}
		}
	}
	for _, f := range p.Extra {
		field(f.ID, len(f.Value))
		// Receivers ignore spare bytes, so a repeated field may keep dirty ones.
		e := (&wireField{Field: f, lengthSize: 1}).fault()
		require(e.Kind == 0 || e.Kind == ErrAlignment, e.Kind, e.Part)
	}
	// Padding could complete a field that was cut, and so invent its value.
	require(len(p.Rest) == 0 || !p.Type.Known(), ErrOverrun, "rest")
	require(size <= maxPacketLen, ErrTooLong, "packet")
}
