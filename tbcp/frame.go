package tbcp

import (
	"encoding/binary"
	"iter"

	"github.com/pocwire/pocwire/internal/base/view"
)

// The header of an APP packet (RFC 3550 6.7). Other RTCP packets share its
// first word.
//
//	+---+-+---------+---------------+-------------------------------+
//	|V=2|P| subtype |    PT=204     |    length in words, less 1    |
//	+---+-+---------+---------------+-------------------------------+
//	|                             SSRC                              |
//	+---------------------------------------------------------------+
//	|                            "PoC1"                             |
//	+---------------------------------------------------------------+
const (
	wordLen      = 4
	headerLen    = 12
	maxPacketLen = 1 << 16 * wordLen
	versionMask  = 0xC0
	version2     = 0x80
	paddingBit   = 0x20
	subtypeMask  = 0x1F
	typeAPP      = 204
	appName      = "PoC1"
)

// Frame is one RTCP packet of a datagram, of any type. Data is a view of the
// datagram, valid for as long as that is left unchanged.
type Frame struct {
	// Data is the packet. The last frame runs to the end of the datagram,
	// whatever its length field says, so that no byte is lost.
	Data []byte
	// Offset is where Data starts in the datagram.
	Offset int

	followed bool // by another packet
}

// Frames returns the RTCP packets of a single or compound datagram, in order.
// Together they cover all its bytes.
func Frames(datagram []byte) iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		for at := 0; at < len(datagram); {
			end := at + frameLen(datagram[at:])
			if !yield(Frame{view.Cap(datagram[at:end]), at, end < len(datagram)}) {
				return
			}
			at = end
		}
	}
}

// Recognize reports whether a datagram holds a floor message, alone or among other
// RTCP packets. It also says yes if that message's version, length or padding is
// broken or its name is in the wrong case, and no to other RTCP and to RTP.
func Recognize(datagram []byte) bool {
	for !isFloor(datagram) {
		if !isRTCP(datagram) {
			return false
		}
		datagram = datagram[frameLen(datagram):]
	}
	return true
}

// IsFloor reports whether f is a floor message, which [Packet.ParseFrame] accepts.
func (f Frame) IsFloor() bool { return isFloor(f.Data) }

// PacketType returns the RTCP packet type, such as 200 for a sender report and
// 204 for APP. It is 0 if f is too short to have one.
func (f Frame) PacketType() uint8 {
	if len(f.Data) < 2 {
		return 0
	}
	return f.Data[1]
}

// Errors returns the faults in f's version, length and padding. It is meant for
// the frames that are not floor messages, since [Packet.Errors] includes these.
func (f Frame) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) {
		var found faults
		if len(f.Data) < wordLen {
			found.add(ErrStrayBytes, 0, len(f.Data), "")
		} else if f.IsFloor() {
			f.bodyEnd(headerLen, &found)
		} else {
			f.bodyEnd(wordLen, &found)
		}
		found.each(yield)
	}
}

// bodyEnd judges the framing of a packet whose header has the given length, and
// returns where its body ends. That end is not sure if the framing is broken.
func (f Frame) bodyEnd(header int, found *faults) (end int, sure bool) {
	b := f.Data
	if b[0]&versionMask != version2 {
		found.add(ErrVersion, 0, 1, "")
	}
	end = declaredLen(b)
	switch {
	case end < header:
		found.add(ErrLengthShort, 2, 2, "")
		return len(b), false
	case end > len(b):
		found.add(ErrLength, 2, 2, "")
		return len(b), false
	case end < len(b):
		found.add(ErrStrayBytes, end, len(b)-end, "")
	}
	sure = end == len(b)
	if b[0]&paddingBit == 0 {
		return end, sure
	}
	count := int(b[end-1])
	valid := count != 0 && count%wordLen == 0 && count <= end-header
	if f.followed {
		found.add(ErrPaddingNotLast, 0, 1, "")
	} else if !valid && sure {
		found.add(ErrPaddingCount, end-1, 1, "")
	}
	if !valid {
		return end, false
	}
	return end - count, sure
}

// frameLen returns the length of the first frame of b: what it declares if
// another packet starts there, and otherwise all of b.
func frameLen(b []byte) int {
	if len(b) < wordLen {
		return len(b)
	}
	n := declaredLen(b)
	if n >= len(b) || n < headerLen && isFloor(b) || !isRTCP(b[n:]) && !isFloor(b[n:]) {
		return len(b)
	}
	return n
}

func declaredLen(b []byte) int { return (int(binary.BigEndian.Uint16(b[2:])) + 1) * wordLen }

// isRTCP reports whether b starts with version 2 and a packet type in the range
// that keeps RTCP apart from RTP.
func isRTCP(b []byte) bool {
	return len(b) >= wordLen && b[0]&versionMask == version2 && b[1] >= 192 && b[1] <= 223
}

func isFloor(b []byte) bool {
	return len(b) >= headerLen && b[1] == typeAPP &&
		(string(b[8:headerLen]) == appName || view.EqualFold(b[8:headerLen], appName))
}
