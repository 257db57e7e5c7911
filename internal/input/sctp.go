package input

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	sctpHeaderSize = 12
	// tsnWindow is how far back a repeated chunk is recognised.
	tsnWindow = 1024
)

// The chunks that hold user data: DATA, and I-DATA, whose messages may interleave.
const (
	chunkData        = 0
	chunkInterleaved = 64
)

// dataHeaderSize returns 0 for a chunk without user data.
func dataHeaderSize(kind byte) int {
	switch kind {
	case chunkData:
		return 16
	case chunkInterleaved:
		return 20
	}
	return 0
}

// isSCTP reports whether data, with the bytes that it lacks, starts with a common
// header and a chunk of a known type.
func isSCTP(data []byte, missing int) bool {
	size := len(data) + missing
	return len(data) >= sctpHeaderSize+4 && size%4 == 0 && (data[12] < 16 || data[12] == chunkInterleaved) &&
		be16(data[14:]) >= 4 && int(be16(data[14:])) <= size-sctpHeaderSize
}

// Flags of a DATA chunk.
const (
	chunkEnds   = 1
	chunkBegins = 2
)

type associationKey struct {
	flow flowKey
	tag  uint32
}

// association is one direction of an SCTP association.
type association struct {
	via route
	at  stamp
	// lowest, highest and count tell whether a chunk was never captured.
	lowest, highest, count uint32
	seen                   [tsnWindow / 64]uint64
	// fragments are the chunks of unfinished messages, in order of TSN.
	fragments []chunk
	bytes     int
	isSIP     bool
}

type chunk struct {
	tsn uint32
	// message is the stream and the message identifier of I-DATA.
	message uint64
	flags   byte
	at      stamp
	data    []byte
}

// sctp reads the DATA chunks. gopacket decodes chunks only by allocating each.
func (r *Reader) sctp(p *packet, data []byte) {
	chunks, ok := r.after(p, data, sctpHeaderSize)
	if !ok {
		return
	}
	via := p.route(model.SCTP, be16(data), be16(data[2:]))
	key := associationKey{newFlowKey(via.src, via.dst), be32(data[4:])}
	if len(chunks) < 4 && p.missing > 0 {
		r.gap(p.cause, &via, p.at)
	}
	for len(chunks) >= 4 {
		size := int(be16(chunks[2:]))
		if size < 4 || size <= dataHeaderSize(chunks[0]) {
			r.gap(model.SkipDamaged, &via, p.at)
			return
		}
		if dataHeaderSize(chunks[0]) > 0 {
			r.dataChunk(p, &via, key, chunks[:min(size, len(chunks))], size > len(chunks))
		}
		chunks = chunks[min((size+3)&^3, len(chunks)):]
	}
}

func (r *Reader) dataChunk(p *packet, via *route, key associationKey, data []byte, cut bool) {
	headerSize := dataHeaderSize(data[0])
	if len(data) < headerSize {
		r.gap(p.cause, via, p.at)
		return
	}
	e, _ := r.associations.touch(key, r.clock)
	a, c := &e.value, chunk{tsn: be32(data[4:]), flags: data[1], at: p.at, data: data[headerSize:]}
	if data[0] == chunkInterleaved {
		c.message = binary.BigEndian.Uint64(data[8:])
	}
	if a.repeats(c.tsn) {
		return
	}
	a.via, a.at = *via, p.at
	begins := c.flags&chunkBegins != 0
	a.isSIP = a.isSIP || begins && len(c.data) >= 8 && mayStartSIP(c.data)
	// SIP has no payload protocol identifier; Diameter, S1AP and the others have.
	if !a.isSIP && be32(data[headerSize-4:]) != 0 {
		return
	}
	switch {
	case cut:
		if a.isSIP || via.hasSIPPort() {
			r.gap(p.cause, via, p.at)
		}
	case begins && c.flags&chunkEnds != 0:
		r.wholeMessage(via, p.at, c.data, a.isSIP)
	default:
		r.addChunk(a, c)
		r.associations.weigh(e, a.bytes+64*cap(a.fragments))
	}
}

// wholeMessage emits what a transport has framed by itself. isOurs says that
// the connection is known to carry SIP.
func (r *Reader) wholeMessage(via *route, at stamp, data []byte, isOurs bool) bool {
	switch {
	case sipmsg.Recognize(data):
		r.send(model.SIP, via, at, data)
		return true
	case isSigComp(data, via, isOurs):
		r.gap(model.SkipSigComp, via, at)
	case isOurs && !isKeepAlive(data):
		r.gap(model.SkipUnframed, via, at)
	}
	return false
}

// repeats records a TSN and reports whether it was seen before.
func (a *association) repeats(tsn uint32) bool {
	ahead := int32(tsn - a.highest)
	switch {
	case a.count == 0:
		a.lowest, a.highest = tsn, tsn
	case ahead <= -tsnWindow:
		return true
	case ahead > 0:
		for i := range uint32(min(ahead, tsnWindow)) {
			a.seen[(tsn-i)%tsnWindow/64] &^= 1 << ((tsn - i) % 64)
		}
		a.highest = tsn
	case int32(tsn-a.lowest) < 0:
		a.lowest = tsn
	}
	word, bit := &a.seen[tsn%tsnWindow/64], uint64(1)<<(tsn%64)
	if *word&bit != 0 {
		return true
	}
	*word |= bit
	a.count++
	return false
}

// addChunk holds a fragment. Those of one message have consecutive TSNs, unless
// I-DATA interleaves them, which leaves a gap.
func (r *Reader) addChunk(a *association, c chunk) {
	c.data = bytes.Clone(c.data)
	i, _ := slices.BinarySearchFunc(a.fragments, c.tsn, func(held chunk, tsn uint32) int { return int(int32(held.tsn - tsn)) })
	a.fragments = slices.Insert(a.fragments, i, c)
	a.bytes += len(c.data)
	if first, last, ok := a.messageAround(i); ok {
		var message []byte
		for _, held := range a.fragments[first : last+1] {
			message = r.buffers.add(message, held.data)
		}
		a.fragments, a.bytes = slices.Delete(a.fragments, first, last+1), a.bytes-len(message)
		if len(message) > maxMessage {
			r.overLimit(overMessage, &a.via, c.at)
		} else {
			r.wholeMessage(&a.via, c.at, message, a.isSIP)
		}
		r.buffers.release(&message)
	}
	if a.bytes > maxMessage || len(a.fragments) > maxPieces {
		if a.isSIP {
			r.overLimit(overMessage, &a.via, c.at)
		}
		a.fragments, a.bytes = nil, 0
	}
}

func (c *chunk) follows(previous *chunk) bool {
	return c.tsn == previous.tsn+1 && c.message == previous.message
}

func (a *association) messageAround(i int) (first, last int, ok bool) {
	f := a.fragments
	for last = i; f[last].flags&chunkEnds == 0; last++ {
		if last+1 == len(f) || !f[last+1].follows(&f[last]) {
			return 0, 0, false
		}
	}
	for first = i; f[first].flags&chunkBegins == 0; first-- {
		if first == 0 || !f[first].follows(&f[first-1]) {
			return 0, 0, false
		}
	}
	return first, last, true
}

func (r *Reader) closeAssociation(a *association, crowdedOut bool) {
	switch {
	case !a.isSIP && !a.via.hasSIPPort():
	case len(a.fragments) > 0 && crowdedOut:
		r.overLimit(overState, &a.via, a.fragments[0].at)
	case len(a.fragments) > 0:
		r.gap(model.SkipStreamHole, &a.via, a.fragments[0].at)
	case a.count < a.highest-a.lowest+1:
		r.gap(model.SkipStreamHole, &a.via, a.at)
	}
}
