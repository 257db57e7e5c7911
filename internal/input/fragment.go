package input

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/model"
)

// gopacket's ip4defrag has no IPv6 counterpart, allocates for each fragment,
// has no cap and does not say what it gave up on.

const maxDatagram = 1<<16 - 1

type fragmentKey struct {
	src, dst [16]byte
	id       uint32
	// protocol is 0 for IPv6, whose fragments need not agree on it.
	protocol uint32
}

// fragmentedDatagram collects the fragments that share a key.
type fragmentedDatagram struct {
	// origin is the first fragment's packet, or any other's while that is missing.
	origin   packet
	protocol layers.IPProtocol
	// copies keeps apart the copies of a datagram that was captured more than once.
	copies []assembly
	// whole stays after reassembly, to tell a late copy from a reused identifier.
	whole []byte
	// refused is set once the datagram has been counted as a gap.
	refused bool
	// The first copy and its first pieces need no allocation of their own.
	firstCopy   [1]assembly
	firstPieces [4]piece
}

// assembly is one copy of a datagram. Its memory follows the bytes received,
// not the offsets that they claim.
type assembly struct {
	// pieces are in order of offset and do not overlap.
	pieces []piece
	store  []byte
	// size is 0 until the last fragment is seen.
	size int
}

// piece places store[at:at+size] at offset in the datagram.
type piece struct{ offset, at, size int32 }

func (r *Reader) fragment(p *packet, id uint32, protocol layers.IPProtocol, offset int, more bool, data []byte) {
	if !mayCarrySIP(protocol) {
		return
	}
	if offset+len(data) > maxDatagram {
		r.packetGap(model.SkipDamaged, p)
		return
	}
	key := fragmentKey{src: p.src.As16(), dst: p.dst.As16(), id: id}
	if p.src.Is4() {
		key.protocol = uint32(protocol)
	}
	e, isNew := r.datagrams.touch(key, r.clock)
	d := &e.value
	if !isNew && d.contradicts(offset, data) {
		r.abandonDatagram(d, false)
		*d, isNew = fragmentedDatagram{}, true
	}
	d.describe(p, protocol, isNew || offset == 0)
	size := 0
	if !more {
		size = offset + len(data) + p.missing
	}
	complete := r.addFragment(d, offset, size, data)
	r.datagrams.weigh(e, d.weight())
	if complete {
		r.readReassembled(p, d.protocol, d.whole)
	}
}

// describe keeps what a gap would have to say about the datagram.
func (d *fragmentedDatagram) describe(p *packet, protocol layers.IPProtocol, leads bool) {
	cause := cmp.Or(d.origin.cause, model.SkipMissingFragments)
	if p.missing > 0 {
		cause = p.cause
	}
	if leads {
		d.origin, d.protocol = *p, protocol
	}
	d.origin.cause = cause
}

// readReassembled counts a fragment inside fragments as a layer, since nothing
// else would bound that nesting.
func (r *Reader) readReassembled(p *packet, protocol layers.IPProtocol, data []byte) {
	if !isExtension(protocol) || r.enterTunnel(p) {
		r.ipPayload(p, protocol, data)
	}
}

// addFragment gives the fragment to the first copy that lacks it, and reports
// whether that completes the copy.
func (r *Reader) addFragment(d *fragmentedDatagram, offset, size int, data []byte) bool {
	for i := 0; i < maxCopies && !d.refused && len(data) > 0; i++ {
		if len(d.copies) == 0 {
			d.firstCopy[0] = assembly{pieces: d.firstPieces[:0]}
			d.copies = d.firstCopy[:]
		} else if i == len(d.copies) {
			d.copies = append(d.copies, assembly{})
			d.firstCopy[0] = assembly{}
		}
		a := &d.copies[i]
		if !a.add(&r.buffers, offset, data) && (size == 0 || a.size != 0) {
			continue
		}
		a.size = cmp.Or(size, a.size)
		if len(a.pieces) > maxPieces {
			r.tally.explain(model.SkipOverLimit, overPieces)
			r.packetGap(model.SkipOverLimit, &d.origin)
			d.copies, d.firstCopy[0], d.refused = nil, assembly{}, true
			return false
		}
		if a.size == 0 || len(a.store) < a.size || a.contiguous() < a.size {
			return false
		}
		d.whole = a.appendStart(r.buffers.add(d.whole[:0], nil))[:a.size]
		r.buffers.release(&a.store)
		d.copies = slices.Delete(d.copies, i, i+1)
		return true
	}
	return false
}

// contradicts reports whether the fragment belongs to another datagram.
func (d *fragmentedDatagram) contradicts(offset int, data []byte) bool {
	if d.whole != nil {
		return offset > len(d.whole) || !bytes.HasPrefix(d.whole[offset:], data)
	}
	if len(d.copies) == 0 {
		return false
	}
	a := &d.copies[0]
	for _, held := range a.pieces[a.search(offset):] {
		from, to := max(offset, int(held.offset)), min(offset+len(data), int(held.offset+held.size))
		if from >= to {
			break
		}
		if !bytes.HasPrefix(a.store[int(held.at-held.offset)+from:], data[from-offset:to-offset]) {
			return true
		}
	}
	return false
}

func (d *fragmentedDatagram) weight() int {
	const assemblySize, pieceSize = 56, 12
	n := cap(d.whole) + cap(d.copies)*assemblySize
	for i := range d.copies {
		n += cap(d.copies[i].store) + cap(d.copies[i].pieces)*pieceSize
	}
	return n
}

// abandonDatagram ends the wait for fragments. The start of the datagram goes
// down the layers like a snapped packet, so that they decide whether it matters.
func (r *Reader) abandonDatagram(d *fragmentedDatagram, crowdedOut bool) {
	if d.whole != nil || d.refused {
		r.buffers.release(&d.whole)
		return
	}
	p := d.origin
	if crowdedOut {
		r.tally.explain(model.SkipOverLimit, overState)
		r.packetGap(model.SkipOverLimit, &p)
		return
	}
	var start []byte
	if len(d.copies) > 0 {
		start = d.copies[0].appendStart(nil)
		p.missing = max(1, d.copies[0].size-len(start))
	}
	switch {
	case len(start) > 0:
		r.readReassembled(&p, d.protocol, start)
	// TCP is left out: its stream shows the hole, unless it is filled.
	case d.protocol == layers.IPProtocolUDP, d.protocol == layers.IPProtocolSCTP, isExtension(d.protocol), isIPTunnel(d.protocol):
		r.unreadable(&p)
	}
}

// search returns the index of the first piece that ends after offset.
func (a *assembly) search(offset int) int {
	i, _ := slices.BinarySearchFunc(a.pieces, offset+1, func(p piece, target int) int { return int(p.offset+p.size) - target })
	return i
}

// add stores the parts of data that are new, and reports whether there were any.
func (a *assembly) add(pool *bufferPool, offset int, data []byte) bool {
	before, end := len(a.store), offset+len(data)
	for i, from := a.search(offset), offset; from < end; i++ {
		to := end
		if i < len(a.pieces) {
			to = min(end, int(a.pieces[i].offset))
		}
		if from < to {
			a.pieces = slices.Insert(a.pieces, i, piece{int32(from), int32(len(a.store)), int32(to - from)})
			a.store = pool.add(a.store, data[from-offset:to-offset])
		}
		from = int(a.pieces[i].offset + a.pieces[i].size)
	}
	return len(a.store) > before
}

// contiguous returns how many bytes there are before the first hole.
func (a *assembly) contiguous() int {
	var end int32
	for _, held := range a.pieces {
		if held.offset != end {
			break
		}
		end += held.size
	}
	return int(end)
}

// appendStart appends the bytes before the first hole.
func (a *assembly) appendStart(dst []byte) []byte {
	end := int32(a.contiguous())
	for _, held := range a.pieces {
		if held.offset < end {
			dst = append(dst, a.store[held.at:held.at+held.size]...)
		}
	}
	return dst
}
