package store

// Buffers recycles small buffers, so that an idle connection holds none and
// a busy one allocates none.
type Buffers struct{ spare [][]byte }

const (
	pooledSize  = 4 << 10
	pooledCount = 256
)

// Add appends data to a buffer, which may be nil.
func (p *Buffers) Add(buffer, data []byte) []byte {
	if last := len(p.spare) - 1; buffer == nil && last >= 0 {
		buffer, p.spare = p.spare[last], p.spare[:last]
	}
	return append(buffer, data...)
}

// Release takes a buffer back and sets it to nil.
func (p *Buffers) Release(buffer *[]byte) {
	if b := *buffer; cap(b) > 0 && cap(b) <= pooledSize && len(p.spare) < pooledCount {
		p.spare = append(p.spare, b[:0])
	}
	*buffer = nil
}
