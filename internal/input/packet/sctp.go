package packet

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/input/internal/store"
	"github.com/pocwire/pocwire/internal/model"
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

// sctpReader emits the messages of SCTP associations.
type sctpReader struct {
	out     *sink.Sink
	buffers *store.Buffers
	table   store.Table[associationKey, association]
}

type associationKey struct {
	flow store.FlowKey
	tag  uint32
}

// association is one direction of an SCTP association.
type association struct {
	via sink.Route
	at  sink.Stamp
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
	at      sink.Stamp
	data    []byte
}

func (d *Decoder) sctp(p *packet, data []byte) {
	if chunks, ok := d.after(p, data, sctpHeaderSize); ok {
		d.associations.read(p, data[:sctpHeaderSize], chunks)
	}
}

// read reads the DATA chunks. gopacket decodes chunks only by allocating each.
func (r *sctpReader) read(p *packet, header, chunks []byte) {
	via := p.route(model.SCTP, be16(header), be16(header[2:]))
	key := associationKey{store.NewFlowKey(via.Src, via.Dst), be32(header[4:])}
	if len(chunks) < 4 && p.missing > 0 {
		r.out.Gap(p.cause, &via, p.at)
	}
	for len(chunks) >= 4 {
		size := int(be16(chunks[2:]))
		if size < 4 || size <= dataHeaderSize(chunks[0]) {
			r.out.Gap(model.SkipDamaged, &via, p.at)
			return
		}
		if dataHeaderSize(chunks[0]) > 0 {
			r.dataChunk(p, &via, key, chunks[:min(size, len(chunks))], size > len(chunks))
		}
		chunks = chunks[min((size+3)&^3, len(chunks)):]
	}
}

func (r *sctpReader) dataChunk(p *packet, via *sink.Route, key associationKey, data []byte, cut bool) {
	headerSize := dataHeaderSize(data[0])
	if len(data) < headerSize {
		r.out.Gap(p.cause, via, p.at)
		return
	}
	e, _ := r.table.Touch(key, r.out.Clock)
	a := &e.Value
	c := chunk{tsn: be32(data[4:]), flags: data[1], at: p.at, data: data[headerSize:]}
	if data[0] == chunkInterleaved {
		c.message = binary.BigEndian.Uint64(data[8:])
	}
	if a.repeats(c.tsn) {
		return
	}
	a.via, a.at = *via, p.at
	begins := c.flags&chunkBegins != 0
	a.isSIP = a.isSIP || begins && len(c.data) >= 8 && sniff.MayStartSIP(c.data)
	// SIP has no payload protocol identifier; Diameter, S1AP and the others have.
	if !a.isSIP && be32(data[headerSize-4:]) != 0 {
		return
	}
	switch {
	case cut:
		if a.isSIP || via.HasSIPPort() {
			r.out.Gap(p.cause, via, p.at)
		}
	case begins && c.flags&chunkEnds != 0:
		sniff.EmitFramed(r.out, via, p.at, c.data, a.isSIP)
	default:
		r.addChunk(a, c)
		r.table.Weigh(e, a.bytes+64*cap(a.fragments))
	}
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
func (r *sctpReader) addChunk(a *association, c chunk) {
	c.data = bytes.Clone(c.data)
	i, _ := slices.BinarySearchFunc(a.fragments, c.tsn, func(held chunk, tsn uint32) int { return int(int32(held.tsn - tsn)) })
	a.fragments = slices.Insert(a.fragments, i, c)
	a.bytes += len(c.data)
	if first, last, ok := a.messageAround(i); ok {
		var message []byte
		for _, held := range a.fragments[first : last+1] {
			message = r.buffers.Add(message, held.data)
		}
		a.fragments = slices.Delete(a.fragments, first, last+1)
		a.bytes -= len(message)
		if len(message) > limit.Message {
			r.out.OverLimit(limit.OverMessage, &a.via, c.at)
		} else {
			sniff.EmitFramed(r.out, &a.via, c.at, message, a.isSIP)
		}
		r.buffers.Release(&message)
	}
	if a.bytes > limit.Message || len(a.fragments) > limit.Pieces {
		if a.isSIP {
			r.out.OverLimit(limit.OverMessage, &a.via, c.at)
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

func (r *sctpReader) close(a *association, crowdedOut bool) {
	switch {
	case !a.isSIP && !a.via.HasSIPPort():
	case len(a.fragments) > 0 && crowdedOut:
		r.out.OverLimit(limit.OverState, &a.via, a.fragments[0].at)
	case len(a.fragments) > 0:
		r.out.Gap(model.SkipStreamHole, &a.via, a.fragments[0].at)
	case a.count < a.highest-a.lowest+1:
		r.out.Gap(model.SkipStreamHole, &a.via, a.at)
	}
}
