package mcptt

import (
	"bytes"
	"encoding/binary"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/tbcp"
)

// The header is that of any APP packet (8.1.2), as package tbcp draws it.
const (
	wordLen         = 4
	nameAt          = 8
	headerLen       = 12
	maxValueLen     = 255
	maxPacketLen    = 1 << 16 * wordLen
	versionMask     = 0xC0
	version2        = 0x80
	paddingBit      = 0x20
	ackBit          = 0x10
	typeMask        = 0x0F
	typeAPP         = 204
	floorName       = "MCPT"
	callControlName = "MCPC"
)

// Recognize reports whether a datagram holds an MCPT or MCPC message, alone or among
// other RTCP packets. It also says yes if that message is broken, and no to TBCP,
// to other RTCP and to RTP.
func Recognize(datagram []byte) bool {
	for frame := range tbcp.Frames(datagram) {
		if isMessage(frame.Data) {
			return true
		}
		if t := frame.PacketType(); t < 192 || t > 223 || frame.Data[0]&versionMask != version2 {
			break
		}
	}
	return false
}

func isMessage(b []byte) bool {
	if len(b) < headerLen || b[1] != typeAPP {
		return false
	}
	name := b[nameAt:headerLen]
	return string(name) == floorName || view.EqualFold(name, callControlName) || view.EqualFold(name, floorName)
}

func (t Type) appName() string {
	if t.IsCallControl() {
		return callControlName
	}
	return floorName
}

func typeOf(message []byte) Type {
	t := Type(message[0] & typeMask)
	if last := message[headerLen-1]; last == 'C' || last == 'c' {
		t += Connect
	}
	return t
}

func declaredLen(b []byte) int { return (int(binary.BigEndian.Uint16(b[2:])) + 1) * wordLen }

// bodyEnd returns where the fields end. MCPTT forbids RTCP padding, but a sound
// one is passed over so that it is one fault.
func bodyEnd(b []byte) int {
	end := declaredLen(b)
	if end < headerLen || end > len(b) {
		return len(b)
	}
	if count := int(b[end-1]); b[0]&paddingBit != 0 && count%wordLen == 0 && count <= end-headerLen {
		return end - count
	}
	return end
}

// reader walks over the fields of a packet's source.
type reader struct {
	wireField
	packet []byte // up to the end of the body
	at     int
	typ    Type
	typed  uint64 // a bit for each of layouts that has gone to its members
}

func (p *Packet) reader() reader {
	if p.source == nil {
		return reader{}
	}
	return reader{packet: p.source[:bodyEnd(p.source)], at: headerLen, typ: typeOf(p.source)}
}

func (r *reader) next() bool {
	if r.at == len(r.packet) || !r.typ.Known() || !r.read(r.packet, r.at, r.typ) {
		return false
	}
	r.at = min(aligned(r.end), len(r.packet))
	return true
}

// claim returns the layout of the current field, or nil if it belongs in Extra.
func (r *reader) claim() *layout {
	i := r.ID.index()
	if i < 0 || r.typed&(1<<i) != 0 || r.shapeFault() != 0 {
		return nil
	}
	r.typed |= 1 << i
	return &layouts[i]
}

func (p *Packet) decode() {
	r := p.reader()
	p.Type, p.AckExpected, p.SSRC = r.typ, p.source[0]&ackBit != 0, binary.BigEndian.Uint32(p.source[4:])
	for r.next() {
		l := r.claim()
		if l == nil {
			p.Extra = append(p.Extra, r.Field)
			continue
		}
		m := p.members(l.id)
		m.set(l, &r.wireField)
		p.EarlyIDs = p.EarlyIDs || l.id != r.ID
	}
	if r.at < len(r.packet) {
		p.Rest = view.Cap(r.packet[r.at:])
	}
}

// matchesSource reports whether p was parsed and still has the type and body
// that were read.
func (p *Packet) matchesSource() bool {
	r, extra, early := p.reader(), p.Extra, false
	if p.source == nil || p.Type != r.typ || p.AckExpected != (p.source[0]&ackBit != 0) || p.hasOtherCause() {
		return false
	}
	for r.next() {
		if l := r.claim(); l != nil {
			if m := p.members(l.id); !m.hold(l, &r.wireField) {
				return false
			}
			early = early || l.id != r.ID
			continue
		}
		if len(extra) == 0 || extra[0].ID != r.ID || !bytes.Equal(extra[0].Value, r.Value) {
			return false
		}
		extra = extra[1:]
	}
	return len(extra) == 0 && p.EarlyIDs == early && bytes.Equal(p.Rest, r.packet[r.at:]) && p.statedFields() == r.typed
}

// statedFields has a bit for each of layouts that the members state.
func (p *Packet) statedFields() (set uint64) {
	for i := range layouts {
		if p.Has(layouts[i].id) {
			set |= 1 << i
		}
	}
	return set
}

func (p *Packet) sourceErrors(yield func(Error) bool) {
	b, r := p.source, p.reader()
	more := true
	report := func(faulty bool, e Error) { more = more && (!faulty || yield(e)) }
	end := declaredLen(b)
	report(b[0]&versionMask != version2, Error{ErrVersion, 0, 1, ""})
	report(b[0]&paddingBit != 0, Error{ErrPadding, 0, 1, ""})
	report(end < headerLen, Error{ErrLengthShort, 2, 2, ""})
	report(end > len(b), Error{ErrLength, 2, 2, ""})
	report(string(b[nameAt:headerLen]) != r.typ.appName(), Error{ErrNameCase, nameAt, wordLen, ""})
	// After a wrong length, what follows may be misread, and is the same fault.
	sure := end == len(b)
	for more && r.next() {
		e := r.fault()
		report(e.Kind != 0, e)
		if e.Kind == ErrFieldLength || e.Kind == ErrCount {
			sure = false
		} else if e.Kind == 0 && sure {
			report(!isZeros(b[r.end:r.at]), Error{ErrAlignment, r.end, r.at - r.end, r.ID.part()})
		}
	}
	report(sure && r.typ.Known() && r.at < len(r.packet), Error{ErrOverrun, r.at, len(r.packet) - r.at, r.ID.part()})
	report(end >= headerLen && end < len(b), Error{ErrStrayBytes, end, len(b) - end, ""})
}
