package report

import (
	"cmp"
	"io"

	"github.com/pocwire/pocwire/internal/base/spool"
	"github.com/pocwire/pocwire/internal/model"
)

// maxResults is the most that GitHub code scanning accepts in one run.
const maxResults = 25000

// gravest holds the elements of a JSON array by severity, so that past a limit
// the least grave are the ones left out. Each element starts with its comma.
type gravest struct {
	limit int
	// offered counts all elements, and ends has where each one that is held ends.
	offered int
	ends    [model.Error + 1][]int64
	held    [model.Error + 1]spool.Buffer
}

// wants counts an element, and reports whether it may be among those written.
func (g *gravest) wants(s model.Severity) bool {
	g.offered++
	before := 0
	for _, ends := range g.ends[s:] {
		before += len(ends)
	}
	return before < g.limit
}

func (g *gravest) add(s model.Severity, element []byte) {
	end := int64(len(element))
	if n := len(g.ends[s]); n > 0 {
		end += g.ends[s][n-1]
	}
	g.ends[s] = append(g.ends[s], end)
	g.held[s].Add(element)
}

func (g *gravest) drain(w io.Writer) (err error) {
	room, firstComma := g.limit, int64(1)
	for s := model.Error; s >= model.Note; s-- {
		part := &section{w: w}
		if n := min(len(g.ends[s]), room); n > 0 {
			part.start, part.end = firstComma, g.ends[s][n-1]
			room, firstComma = room-n, 0
		}
		err = cmp.Or(err, g.held[s].Drain(part))
	}
	return err
}

// section passes on the bytes from start to end of what is written to it.
type section struct {
	w          io.Writer
	start, end int64
}

func (s *section) Write(p []byte) (int, error) {
	n := int64(len(p))
	_, err := s.w.Write(p[min(max(s.start, 0), n):min(max(s.end, 0), n)])
	s.start, s.end = s.start-n, s.end-n
	return len(p), err
}
