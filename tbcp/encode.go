package tbcp

import (
	"bytes"
	"encoding/binary"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Append appends the packet to dst. If dst has room where the parsed input or
// one of the members lies, it allocates another buffer and leaves those alone.
//
// A parsed packet gives the bytes that were parsed, faults and all, with only the
// SSRC brought up to date. If its type or body was edited, it is encoded afresh
// like a built one: typed fields, Extra, Rest, zeros to a whole word, and no RTCP
// padding. Append then refuses whatever Errors lists, and returns dst as it was.
func (p *Packet) Append(dst []byte) ([]byte, error) {
	dst, e := p.encode(dst)
	if e.Kind != 0 {
		return dst, e
	}
	return dst, nil
}

func (p *Packet) encode(dst []byte) ([]byte, Error) {
	start := len(dst)
	if p.matchesSource(nil) {
		dst = append(view.Apart(dst, p.source.Data), p.source.Data...)
		binary.BigEndian.PutUint32(dst[start+4:], p.SSRC)
		return dst, Error{}
	}
	if !p.check(nil) {
		return dst, p.firstError()
	}
	dst = append(p.apart(dst), version2|byte(p.Subtype()), typeAPP, 0, 0)
	dst = binary.BigEndian.AppendUint32(dst, p.SSRC)
	dst = p.appendBase(append(dst, appName...), start)
	for _, f := range p.Extra {
		if f.ID < FieldParticipants {
			dst = align(dst, start) // or it could be taken for dirty padding
		}
		dst = appendValue(dst, byte(f.ID), f.Value)
	}
	dst = align(append(dst, p.Rest...), start)
	binary.BigEndian.PutUint16(dst[start+2:], uint16((len(dst)-start)/wordLen-1))
	return dst, Error{}
}

// apart is view.Apart for all that encoding from the members reads.
func (p *Packet) apart(dst []byte) []byte {
	dst = view.Apart(dst, p.source.Data, p.Rest)
	switch p.Subtype() {
	case Taken, TakenAckExpected:
		dst = view.Apart(dst, p.TalkerURI, p.TalkerName)
	case Deny:
		dst = view.Apart(dst, p.Phrase)
	case Connect:
		dst = view.Apart(dst, p.InviterURI, p.InviterName, p.SessionURI, p.GroupName, p.GroupURI)
	}
	for _, f := range p.Extra {
		dst = view.Apart(dst, f.Value)
	}
	return dst
}

// appendBase appends what TBCP defines of the body. The packet began at start.
func (p *Packet) appendBase(dst []byte, start int) []byte {
	switch p.Subtype() {
	case Request:
		if p.HasPriority || p.Priority != 0 {
			dst = appendNumber(dst, FieldPriority, uint16(p.Priority))
		}
		if p.HasTimestamp || p.Timestamp != 0 {
			dst = binary.BigEndian.AppendUint64(append(dst, byte(FieldTimestamp), 8), uint64(p.Timestamp))
		}
	case Granted:
		dst = p.appendParticipants(appendNumber(dst, FieldStopTalking, p.StopTalking))
	case Taken, TakenAckExpected:
		dst = appendValue(binary.BigEndian.AppendUint32(dst, p.TalkerSSRC), itemCNAME, p.TalkerURI)
		if p.TalkerName != nil {
			dst = appendValue(dst, itemNAME, p.TalkerName)
		}
		dst = p.appendParticipants(align(dst, start))
	case Deny:
		dst = appendValue(dst, byte(p.DenyReason), p.Phrase)
	case Release:
		dst = appendWord(dst, p.Sequence, flag(p.IgnoreSequence, topFlag))
	case Revoke:
		dst = appendWord(dst, uint16(p.RevokeReason), p.RetryAfter)
	case Ack:
		dst = appendWord(dst, uint16(p.Acknowledged)<<ackReasonBits|uint16(p.AckReason), 0)
	case QueueStatusResponse:
		dst = append(dst, byte(p.Priority), byte(p.Position>>8), byte(p.Position), 0)
	case Connect:
		dst = p.appendConnect(dst)
	}
	return dst
}

func (p *Packet) statesParticipants() bool { return p.HasParticipants || p.Participants != 0 }

func (p *Packet) appendParticipants(dst []byte) []byte {
	if p.statesParticipants() {
		return appendNumber(dst, FieldParticipants, p.Participants)
	}
	return dst
}

func (p *Packet) appendConnect(dst []byte) []byte {
	var items uint16
	indications := uint16(p.SessionType)<<8 | flag(p.ManualAnswerOverride, overrideFlag)
	// Flags that TBCP does not define may announce something in Extra.
	if body := p.Body(); len(body) >= wordLen && Type(p.source.Data[0]&subtypeMask) == Connect {
		items = binary.BigEndian.Uint16(body) & spareItemFlags
		indications |= uint16(body[3] &^ overrideFlag)
	}
	texts := p.connectTexts()
	for i, text := range texts {
		items |= flag(*text != nil, topFlag>>i)
	}
	dst = appendWord(dst, items, indications)
	for i, text := range texts {
		if *text != nil {
			dst = appendValue(dst, connectItems[i].kind, *text)
		}
	}
	return dst
}

func appendValue(dst []byte, id byte, value []byte) []byte {
	return append(append(dst, id, byte(len(value))), value...)
}

func appendNumber(dst []byte, id FieldID, n uint16) []byte {
	return appendWord(dst, uint16(id)<<8|2, n)
}

func appendWord(dst []byte, high, low uint16) []byte {
	return binary.BigEndian.AppendUint32(dst, uint32(high)<<16|uint32(low))
}

func align(dst []byte, start int) []byte {
	for (len(dst)-start)%wordLen != 0 {
		dst = append(dst, 0)
	}
	return dst
}

func flag(set bool, bit uint16) uint16 {
	if set {
		return bit
	}
	return 0
}

// check reports whether the members can be encoded, and adds to found why not.
func (p *Packet) check(found *faults) bool {
	ok := true
	require := func(holds bool, kind ErrorKind, part string) {
		if !holds {
			ok = false
			found.add(kind, 0, 0, part)
		}
	}
	text := func(t Text, part string) {
		require(len(t) <= maxValueLen, ErrTooLong, part)
		require(utf8.Valid(t), ErrUTF8, part)
	}
	require(!p.holdsNothing(), ErrNotFloor, "")
	require(p.Type <= subtypeMask, ErrRange, "type")
	switch p.Subtype() {
	case Taken, TakenAckExpected:
		require(p.TalkerURI != nil, ErrNoCNAME, "")
		text(p.TalkerURI, "talker URI")
		text(p.TalkerName, "talker name")
		// In first place, a field with ID 2 could be read as the NAME item.
		require(p.TalkerName != nil || p.statesParticipants() || len(p.Extra) == 0 || p.Extra[0].ID != itemNAME, ErrRange, "field ID")
	case Deny:
		text(p.Phrase, "phrase")
	case Ack:
		require(p.Acknowledged <= subtypeMask, ErrRange, "acknowledged subtype")
		require(p.AckReason <= ackReasonMask, ErrRange, "reason")
	case QueueStatusResponse:
		require(p.Priority <= 0xFF, ErrRange, "priority")
	case Connect:
		for i, t := range p.connectTexts() {
			text(*t, connectItems[i].name)
		}
	}
	if !ok || len(p.Extra) == 0 && len(p.Rest) == 0 {
		return ok
	}
	var base [wordLen + len(connectItems)*(2+maxValueLen)]byte
	size := headerLen + len(p.appendBase(base[:0], 0))
	for i := 0; i < len(p.Extra) && ok; i++ {
		f := p.Extra[i]
		require(f.ID != 0, ErrRange, "field ID")
		require(f.ID.Known() || len(f.Value) <= maxValueLen, ErrTooLong, fieldPart(f.ID))
		require(!f.ID.Known() || len(f.Value) == f.ID.Len(), ErrFieldLength, fieldPart(f.ID))
		if f.ID < FieldParticipants {
			size = aligned(size)
		}
		size += 2 + len(f.Value)
	}
	require(!ok || size+len(p.Rest) <= maxPacketLen, ErrTooLong, "packet")
	return ok
}

// matchesSource reports whether p was parsed and still has the type and body
// that were read. It adds the faults of the source to found.
func (p *Packet) matchesSource(found *faults) bool {
	if p.source.Data == nil {
		return false
	}
	q := Packet{source: p.source, finalOnly: p.finalOnly}
	d := decoder{found: found, replay: true, wanted: p.Extra}
	d.decode(&q)
	return !d.differs && len(d.wanted) == 0 && p.Subtype() == q.Subtype() &&
		bytes.Equal(p.Rest, q.Rest) && q.sameBase(p)
}

// sameBase reports whether q has the members that p's Type uses.
func (p *Packet) sameBase(q *Packet) bool {
	participants := p.HasParticipants == q.HasParticipants && p.Participants == q.Participants
	switch p.Type {
	case Request:
		return p.HasPriority == q.HasPriority && p.Priority == q.Priority &&
			p.HasTimestamp == q.HasTimestamp && p.Timestamp == q.Timestamp
	case Granted:
		return participants && p.StopTalking == q.StopTalking
	case Taken:
		return participants && p.TalkerSSRC == q.TalkerSSRC &&
			sameText(p.TalkerURI, q.TalkerURI) && sameText(p.TalkerName, q.TalkerName)
	case Deny:
		return p.DenyReason == q.DenyReason && bytes.Equal(p.Phrase, q.Phrase)
	case Release:
		return p.Sequence == q.Sequence && p.IgnoreSequence == q.IgnoreSequence
	case Revoke:
		return p.RevokeReason == q.RevokeReason && p.RetryAfter == q.RetryAfter
	case Ack:
		return p.Acknowledged == q.Acknowledged && p.AckReason == q.AckReason
	case QueueStatusResponse:
		return p.Priority == q.Priority && p.Position == q.Position
	case Connect:
		others := q.connectTexts()
		for i, text := range p.connectTexts() {
			if !sameText(*text, *others[i]) {
				return false
			}
		}
		return p.SessionType == q.SessionType && p.ManualAnswerOverride == q.ManualAnswerOverride
	}
	return true
}

func sameText(a, b Text) bool { return (a == nil) == (b == nil) && bytes.Equal(a, b) }
