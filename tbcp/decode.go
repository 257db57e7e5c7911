package tbcp

import (
	"bytes"
	"encoding/binary"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/view"
)

// decoder reads a packet's source. Parse runs it without faults, to fill the
// packet. Errors and Append replay it on a scratch packet, to collect the faults
// and to learn whether the caller has edited anything.
type decoder struct {
	found *faults
	sure  bool // the end of the body is trustworthy

	// A replay compares extra fields with those wanted and stores none, which
	// would allocate.
	replay  bool
	wanted  []Field
	differs bool

	misalignedSeen bool
	badLengthSeen  [len(fieldNames)]bool
}

func (d *decoder) decode(p *Packet) {
	b := p.source.Data
	p.Type, p.SSRC = Type(b[0]&subtypeMask), binary.BigEndian.Uint32(b[4:])
	if p.Type == TakenAckExpected {
		p.Type, p.AckExpected = Taken, true
	}
	if d.sure = b[0]&^subtypeMask == version2 && declaredLen(b) == len(b); !d.sure {
		var end int
		end, d.sure = p.source.bodyEnd(headerLen, d.found)
		b = b[:end]
	}
	if d.found != nil && string(b[8:headerLen]) != appName {
		d.found.add(ErrNameCase, 8, len(appName), "")
	}

	if d.sure && p.Type <= Taken && !p.finalOnly {
		if p.draft = draftOf(p.Type, b[headerLen:]); p.draft != NoDraft {
			d.draftBody(p, b)
			return
		}
	}

	at := headerLen
	switch p.Type {
	case Request, Granted, Idle, QueueStatusRequest, Disconnect:
	case Taken:
		at = d.taken(p, b)
	case Deny:
		at = d.deny(p, b)
	case Release, Revoke, Ack, QueueStatusResponse, Connect:
		at = d.fixed(p, b)
	default:
		p.keepRest(b[at:])
		return
	}
	d.fields(p, b, at)
}

// missing reports something that the body lacks, unless a fault of the framing
// already explains that.
func (d *decoder) missing(kind ErrorKind, offset, length int, part string) {
	if d.sure {
		d.found.add(kind, offset, length, part)
	}
}

// misaligned reports the first padding of a packet that is not zero.
func (d *decoder) misaligned(offset, length int) {
	if !d.misalignedSeen {
		d.misalignedSeen = true
		d.missing(ErrAlignment, offset, length, "")
	}
}

func (d *decoder) shortBody(p *Packet, b []byte) int {
	d.missing(ErrShortBody, headerLen, len(b)-headerLen, "")
	p.keepRest(b[headerLen:])
	return len(b)
}

func (p *Packet) keepRest(rest []byte) {
	if len(rest) > 0 {
		p.Rest = view.Cap(rest)
	}
}

// text reads the text whose length byte follows b[at], and returns its end. A
// text that overruns the packet gives what there is of it, and false.
func (d *decoder) text(b []byte, at int, part string) (text Text, end int, whole bool) {
	start := at + 2
	if start > len(b) || start+int(b[at+1]) > len(b) {
		d.missing(ErrOverrun, at+1, len(b)-at-1, part)
		return view.Cap(b[min(start, len(b)):]), len(b), false
	}
	end = start + int(b[at+1])
	if d.found != nil && !utf8.Valid(b[start:end]) {
		d.found.add(ErrUTF8, start+firstInvalid(b[start:end]), 1, part)
	}
	return view.Cap(b[start:end]), end, true
}

func firstInvalid(text []byte) (at int) {
	for {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size <= 1 {
			return at
		}
		at += size
	}
}

// taken reads the talker's SSRC (4), a CNAME item and an optional NAME item.
func (d *decoder) taken(p *Packet, b []byte) int {
	at := headerLen + wordLen
	if len(b) < at {
		return d.shortBody(p, b)
	}
	p.TalkerSSRC = binary.BigEndian.Uint32(b[headerLen:])
	return d.talker(p, b, at)
}

// talker reads the items of a Taken from b[at:].
func (d *decoder) talker(p *Packet, b []byte, at int) int {
	if at < len(b) && b[at] == itemCNAME {
		p.TalkerURI, at, _ = d.text(b, at, "talker URI")
	} else {
		d.missing(ErrNoCNAME, at, min(1, len(b)-at), "")
		d.sure = false // what stands in its place is the same fault
	}
	if at+1 < len(b) && b[at] == itemNAME {
		p.TalkerName, at, _ = d.text(b, at, "talker name")
	}
	if p.TalkerURI == nil && at < len(b) && b[at] == itemCNAME {
		p.TalkerURI, at, _ = d.text(b, at, "talker URI")
	}
	return at
}

// plainTaken is a short cut for a Taken laid out as Append writes it. A server
// sends one to every listener for every burst. It leaves p alone if b is anything else.
func (p *Packet) plainTaken(b []byte) bool {
	const uriAt = headerLen + wordLen + 2
	if len(b) < uriAt || b[0]&^byte(TakenAckExpected^Taken) != version2|byte(Taken) || declaredLen(b) != len(b) || b[uriAt-2] != itemCNAME {
		return false
	}
	uriEnd := uriAt + int(b[uriAt-1])
	end := uriEnd
	if uriEnd < len(b)-1 && b[uriEnd] == itemNAME {
		end += 2 + int(b[uriEnd+1])
	}
	// Whether a count follows is hard to predict, so nothing branches on it.
	next, last := aligned(end), binary.BigEndian.Uint32(b[len(b)-wordLen:len(b):len(b)])
	countLen := len(b) - next
	counted := -(uint32(countLen) / wordLen) // all ones or all zeros
	count := (last ^ (uint32(FieldParticipants)<<24 | 2<<16)) & counted
	if countLen&^wordLen != 0 || count>>16 != 0 ||
		binary.BigEndian.Uint32(b[next-wordLen:next:next])&(1<<(8*uint(-end&3))-1) != 0 {
		return false
	}
	p.Type, p.AckExpected, p.SSRC = Taken, b[0] != version2|byte(Taken), binary.BigEndian.Uint32(b[4:])
	p.Participants, p.HasParticipants = uint16(count), countLen != 0
	p.TalkerSSRC, p.TalkerURI = binary.BigEndian.Uint32(b[headerLen:]), view.Cap(b[uriAt:uriEnd])
	if end > uriEnd {
		p.TalkerName = view.Cap(b[uriEnd+2 : end])
	}
	return true
}

// deny reads the reason (1), the phrase's length (1) and the phrase.
func (d *decoder) deny(p *Packet, b []byte) int {
	if len(b) == headerLen {
		return d.shortBody(p, b)
	}
	p.DenyReason = DenyReason(b[headerLen])
	phrase, end, _ := d.text(b, headerLen, "phrase")
	if len(phrase) > 0 {
		p.Phrase = phrase
	}
	return end
}

// fixed reads the messages whose body starts with one word.
func (d *decoder) fixed(p *Packet, b []byte) int {
	const end = headerLen + wordLen
	if len(b) < end {
		return d.shortBody(p, b)
	}
	word := binary.BigEndian.Uint32(b[headerLen:])
	high, low := uint16(word>>16), uint16(word)
	switch p.Type {
	case Release:
		p.Sequence, p.IgnoreSequence = high, low&topFlag != 0
		if low&^topFlag != 0 {
			d.misaligned(end-2, 2)
		}
	case Revoke:
		p.RevokeReason, p.RetryAfter = RevokeReason(high), low
	case Ack:
		p.Acknowledged, p.AckReason = Type(high>>ackReasonBits), AckReason(high&ackReasonMask)
		if low != 0 {
			d.misaligned(end-2, 2)
		}
	case QueueStatusResponse:
		p.Priority, p.Position = Priority(word>>24), uint16(word>>8)
		if byte(word) != 0 {
			d.misaligned(end-1, 1)
		}
	case Connect:
		p.SessionType, p.ManualAnswerOverride = SessionType(low>>8), low&overrideFlag != 0
		return d.items(p, b, high)
	}
	return end
}

// items reads one item of a Connect for each flag.
func (d *decoder) items(p *Packet, b []byte, flags uint16) int {
	var texts [len(connectItems)]Text
	at, whole := headerLen+wordLen, true
	for i := 0; i < len(texts) && whole; i++ {
		if flags&(topFlag>>i) == 0 {
			continue
		}
		if at == len(b) || b[at] == 0 || FieldID(b[at]) >= FieldParticipants {
			d.missing(ErrItemCount, headerLen, 2, connectItems[i].name)
			break
		}
		texts[i], at, whole = d.text(b, at, connectItems[i].name)
	}
	p.InviterURI, p.InviterName, p.SessionURI, p.GroupName, p.GroupURI = texts[0], texts[1], texts[2], texts[3], texts[4]
	return at
}

// fields reads the optional fields from b[at:], passing over zero bytes.
func (d *decoder) fields(p *Packet, b []byte, at int) {
	first, hasTimer := at, false
	for at < len(b) {
		id := FieldID(b[at])
		if id == 0 {
			at++
			continue
		}
		end := len(b) + 1
		if at+1 < len(b) {
			end = at + 2 + int(b[at+1])
		}
		if !id.In(p.Type) && isAlignment(p.Type, b, first, at, end) {
			next := min(aligned(at), len(b))
			d.misaligned(at, next-at)
			at = next
			continue
		}
		if end > len(b) {
			// A body on a message that has none may be an extension of any shape.
			if p.Type != Idle && p.Type != QueueStatusRequest && p.Type != Disconnect {
				d.missing(ErrOverrun, at+1, len(b)-at-1, fieldPart(id))
			}
			p.keepRest(b[at:])
			return
		}
		if value := b[at+2 : end]; !p.setTyped(id, value, &hasTimer) {
			d.extra(p, Field{id, view.Cap(value)}, at)
		}
		at = end
	}
	if p.Type == Granted && !hasTimer && !d.badLengthSeen[FieldStopTalking-FieldParticipants] {
		d.missing(ErrNoTimer, headerLen, len(b)-headerLen, "")
	}
}

// isAlignment decides whether b[at], which is not zero, is dirty padding and not
// the ID of a field that ends at end. Padding stands only in the body's last
// word and in the word where Taken's items end, which is at first.
func isAlignment(t Type, b []byte, first, at, end int) bool {
	next := aligned(at)
	if at == next || next < len(b) && (t != Taken || next != aligned(first)) {
		return false
	}
	return end > len(b) || FieldID(b[at]) < FieldParticipants && end <= next
}

// setTyped stores a field in its member, unless it has none or is a repeat.
func (p *Packet) setTyped(id FieldID, value []byte, hasTimer *bool) bool {
	if !id.In(p.Type) || len(value) != id.Len() {
		return false
	}
	switch number := binary.BigEndian.Uint16(value); {
	case id == FieldParticipants && !p.HasParticipants:
		p.Participants, p.HasParticipants = number, true
	case id == FieldStopTalking && !*hasTimer:
		p.StopTalking, *hasTimer = number, true
	case id == FieldPriority && !p.HasPriority:
		p.Priority, p.HasPriority = Priority(number), true
	case id == FieldTimestamp && !p.HasTimestamp:
		p.Timestamp, p.HasTimestamp = Timestamp(binary.BigEndian.Uint64(value)), true
	default:
		return false
	}
	return true
}

func (d *decoder) extra(p *Packet, f Field, at int) {
	if f.ID.Known() && len(f.Value) != f.ID.Len() && !d.badLengthSeen[f.ID-FieldParticipants] {
		d.badLengthSeen[f.ID-FieldParticipants] = true
		d.found.add(ErrFieldLength, at+1, 1, fieldPart(f.ID))
		d.sure = false // if only the length byte is wrong, the rest is misread
	}
	switch {
	case !d.replay:
		p.Extra = append(p.Extra, f)
	case len(d.wanted) > 0 && d.wanted[0].ID == f.ID && bytes.Equal(d.wanted[0].Value, f.Value):
		d.wanted = d.wanted[1:]
	default:
		d.differs = true
	}
}

func fieldPart(id FieldID) string {
	if id.Known() {
		return id.String()
	}
	return "unknown field"
}

func aligned(n int) int { return (n + wordLen - 1) &^ (wordLen - 1) }
