package packet

import (
	"slices"

	"github.com/pocwire/pocwire/internal/input/internal/store"
)

// assembly is one copy of a datagram. Its memory follows the bytes received,
// not the offsets that they claim.
type assembly struct {
	// pieces are in order of offset and do not overlap.
	pieces []piece
	data   []byte
	// size is 0 until the last fragment is seen.
	size int
}

// piece places data[at:at+size] at offset in the datagram.
type piece struct{ offset, at, size int32 }

// search returns the index of the first piece that ends after offset.
func (a *assembly) search(offset int) int {
	i, _ := slices.BinarySearchFunc(a.pieces, offset+1, func(p piece, target int) int { return int(p.offset+p.size) - target })
	return i
}

// add stores the parts of data that are new, and reports whether there were any.
func (a *assembly) add(pool *store.Buffers, offset int, data []byte) bool {
	before, end := len(a.data), offset+len(data)
	for i, from := a.search(offset), offset; from < end; i++ {
		to := end
		if i < len(a.pieces) {
			to = min(end, int(a.pieces[i].offset))
		}
		if from < to {
			a.pieces = slices.Insert(a.pieces, i, piece{int32(from), int32(len(a.data)), int32(to - from)})
			a.data = pool.Add(a.data, data[from-offset:to-offset])
		}
		from = int(a.pieces[i].offset + a.pieces[i].size)
	}
	return len(a.data) > before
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
			dst = append(dst, a.data[held.at:held.at+held.size]...)
		}
	}
	return dst
}
