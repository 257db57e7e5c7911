package rtp

// Packing is a way to lay out AMR or AMR-WB frames.
type Packing uint8

// The packings of RFC 4867 4.3, 4.4 and 5.3. Storage is for files, and never for RTP.
const (
	NoPacking Packing = iota
	BandwidthEfficient
	OctetAligned
	Storage
)

func (p Packing) String() string {
	return [...]string{"unknown", "bandwidth-efficient", "octet-aligned", "file storage"}[p]
}

// The bits of each frame type, or -1 for one that RTP does not carry. Those of AMR
// are in RFC 4867 3.6. Those of AMR-WB are 20 ms of each mode's bit rate.
var (
	narrowbandBits = [16]int{95, 103, 118, 134, 148, 159, 204, 244, 39, -1, -1, -1, -1, -1, -1, 0}
	widebandBits   = [16]int{132, 177, 253, 285, 317, 365, 397, 461, 477, 40, -1, -1, -1, -1, 0, 0}
)

// Fits reports whether a payload is exactly some undamaged frames in this packing,
// without CRCs or interleaving.
func (p Packing) Fits(payload []byte, wideband bool) bool {
	bits := &narrowbandBits
	if wideband {
		bits = &widebandBits
	}
	switch p {
	case BandwidthEfficient:
		return fitsTable(payload, bits, 4, 6, 1)
	case OctetAligned:
		return fitsTable(payload, bits, 8, 8, 8)
	case Storage:
		return fitsStorage(payload, bits)
	}
	return false
}

// entryAt reads the F, FT and Q fields at a bit offset. The size is -1 for a frame
// that is damaged or of no known type.
func entryAt(payload []byte, at int, bits *[16]int) (size int, more bool) {
	window := uint16(payload[at/8]) << 8
	if at/8+1 < len(payload) {
		window |= uint16(payload[at/8+1])
	}
	entry := window << (at % 8) >> 10
	size = bits[entry>>1&0x0f]
	if size > 0 && entry&1 == 0 {
		size = -1
	}
	return size, entry&0x20 != 0
}

// fitsTable adds up a header, a table of contents and its frames. The sizes are in bits.
func fitsTable(payload []byte, bits *[16]int, header, entry, alignment int) bool {
	speech := 0
	for at := header; at+entry <= 8*len(payload); at += entry {
		size, more := entryAt(payload, at, bits)
		if size < 0 {
			return false
		}
		speech += (size + alignment - 1) / alignment * alignment
		if !more {
			return (at+entry+speech+7)/8 == len(payload)
		}
	}
	return false
}

func fitsStorage(payload []byte, bits *[16]int) bool {
	at := 0
	for at < len(payload) {
		size, more := entryAt(payload, 8*at, bits)
		if size < 0 || more {
			return false
		}
		at += 1 + (size+7)/8
	}
	return at > 0 && at == len(payload)
}
