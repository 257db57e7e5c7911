// Package sipstream is the fuzz target for the framing of SIP on a stream.
package sipstream

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pocwire/pocwire/sipmsg"
)

// maxSize is small, so that inputs reach the limit.
const maxSize = 600

// outcome is a message or a malformed stretch, by its place in the stream.
type outcome struct {
	from, to int
	fault    sipmsg.Error
}

// Fuzz frames data as a stream, and panics if the result depends on how the
// bytes arrive or disagrees with the message parser.
func Fuzz(data []byte) int {
	whole := frame(data, len(data))
	for _, step := range []int{1, 7} {
		if pieces := frame(data, step); !slices.Equal(whole, pieces) {
			panic(fmt.Sprintf("whole: %v; in pieces of %d: %v", whole, step, pieces))
		}
	}
	found := 0
	for _, o := range whole {
		if o.fault.Kind == 0 {
			checkMessage(data[o.from:o.to])
			found = 1
		} else if o.fault.Offset < 0 || o.from+o.fault.Offset+o.fault.Length > o.to {
			panic(fmt.Sprintf("%#v lies outside what was read", o))
		}
	}
	return found
}

func frame(data []byte, step int) (outcomes []outcome) {
	f := sipmsg.Framer{MaxSize: maxSize}
	for from, arrived := 0, 0; ; {
		skip, size, err := f.Next(data[from:arrived])
		o := outcome{from: from + skip, to: from + skip + size}
		if errors.As(err, &o.fault) && size == 0 {
			panic("a malformed stretch is empty, so the reader would never get past it")
		}
		switch from = o.to; {
		case size > 0:
			outcomes = append(outcomes, o)
		case arrived == len(data):
			return outcomes
		default:
			arrived = min(arrived+step, len(data))
		}
	}
}

func checkMessage(data []byte) {
	var m sipmsg.Message
	if err := m.Parse(data); err != nil || !sipmsg.Recognize(data) {
		panic(fmt.Sprintf("the framed message %q is not SIP (%v)", data, err))
	}
	n, err := m.ContentLength()
	if err != nil || int(n) != len(m.Body) || len(m.Surplus()) > 0 {
		panic(fmt.Sprintf("the parser frames %q differently (%v)", data, err))
	}
}
