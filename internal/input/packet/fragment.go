package packet

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/store"
	"github.com/pocwire/pocwire/internal/model"
)

// gopacket's ip4defrag has no IPv6 counterpart, allocates for each fragment,
// has no cap and does not say what it gave up on.

const maxDatagram = 1<<16 - 1

// defragmenter puts IP datagrams together and gives them back to the decoder.
type defragmenter struct {
	out       *sink.Sink
	buffers   *store.Buffers
	decoder   *Decoder
	datagrams store.Table[fragmentKey, fragmentedDatagram]
}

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

func (f *defragmenter) add(p *packet, id uint32, protocol layers.IPProtocol, offset int, more bool, data []byte) {
	if !mayCarrySIP(protocol) {
		return
	}
	if offset+len(data) > maxDatagram {
		f.decoder.packetGap(model.SkipDamaged, p)
		return
	}
	key := fragmentKey{src: p.src.As16(), dst: p.dst.As16(), id: id}
	if p.src.Is4() {
		key.protocol = uint32(protocol)
	}
	e, isNew := f.datagrams.Touch(key, f.out.Clock)
	d := &e.Value
	if !isNew && d.contradicts(offset, data) {
		f.abandon(d, false)
		*d = fragmentedDatagram{}
		isNew = true
	}
	d.describe(p, protocol, isNew || offset == 0)
	size := 0
	if !more {
		size = offset + len(data) + p.missing
	}
	complete := f.addToCopy(d, offset, size, data)
	f.datagrams.Weigh(e, d.weight())
	if complete {
		f.readReassembled(p, d.protocol, d.whole)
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
func (f *defragmenter) readReassembled(p *packet, protocol layers.IPProtocol, data []byte) {
	if !isExtension(protocol) || f.decoder.enterTunnel(p) {
		f.decoder.ipPayload(p, protocol, data)
	}
}

// addToCopy gives the fragment to the first copy that lacks it, and reports
// whether that completes the copy.
func (f *defragmenter) addToCopy(d *fragmentedDatagram, offset, size int, data []byte) bool {
	for i := 0; i < limit.Copies && !d.refused && len(data) > 0; i++ {
		if len(d.copies) == 0 {
			d.firstCopy[0] = assembly{pieces: d.firstPieces[:0]}
			d.copies = d.firstCopy[:]
		} else if i == len(d.copies) {
			d.copies = append(d.copies, assembly{})
			d.firstCopy[0] = assembly{}
		}
		a := &d.copies[i]
		if !a.add(f.buffers, offset, data) && (size == 0 || a.size != 0) {
			continue
		}
		a.size = cmp.Or(size, a.size)
		if len(a.pieces) > limit.Pieces {
			f.decoder.overLimit(limit.OverPieces, &d.origin)
			d.copies, d.firstCopy[0] = nil, assembly{}
			d.refused = true
			return false
		}
		if a.size == 0 || len(a.data) < a.size || a.contiguous() < a.size {
			return false
		}
		d.whole = a.appendStart(f.buffers.Add(d.whole[:0], nil))[:a.size]
		f.buffers.Release(&a.data)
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
		if !bytes.HasPrefix(a.data[int(held.at-held.offset)+from:], data[from-offset:to-offset]) {
			return true
		}
	}
	return false
}

func (d *fragmentedDatagram) weight() int {
	const assemblySize, pieceSize = 56, 12
	n := cap(d.whole) + cap(d.copies)*assemblySize
	for i := range d.copies {
		n += cap(d.copies[i].data) + cap(d.copies[i].pieces)*pieceSize
	}
	return n
}

// abandon ends the wait for fragments. The start of the datagram goes
// down the layers like a snapped packet, so that they decide whether it matters.
func (f *defragmenter) abandon(d *fragmentedDatagram, crowdedOut bool) {
	if d.whole != nil || d.refused {
		f.buffers.Release(&d.whole)
		return
	}
	p := d.origin
	if crowdedOut {
		f.decoder.overLimit(limit.OverState, &p)
		return
	}
	var start []byte
	if len(d.copies) > 0 {
		start = d.copies[0].appendStart(nil)
		p.missing = max(1, d.copies[0].size-len(start))
	}
	switch {
	case len(start) > 0:
		f.readReassembled(&p, d.protocol, start)
	// TCP is left out: its stream shows the hole, unless it is filled.
	case d.protocol == layers.IPProtocolUDP, d.protocol == layers.IPProtocolSCTP, isExtension(d.protocol), isIPTunnel(d.protocol):
		f.decoder.unreadable(&p)
	}
}
