// Package msrp is the fuzz target for MSRP frames, their framing, and message/cpim.
package msrp

import (
	"bytes"
	"fmt"
	"iter"

	"github.com/pocwire/pocwire/msrp"
)

// Fuzz reads data as a wrapper, a stream and a frame, and panics if a property of the codec fails.
func Fuzz(data []byte) int {
	var wrapper msrp.CPIM
	if wrapper.Parse(data) == nil {
		checkParsed(data, wrapper.Clone().String(), wrapper.Errors())
	}
	size := frameSize(data, len(data))
	if bytewise := frameSize(data, 1); bytewise != size {
		panic(fmt.Sprintf("framed as %d bytes at once, and as %d byte by byte", size, bytewise))
	}
	var f msrp.Frame
	if f.Parse(data) != nil {
		return 0
	}
	checkParsed(data, f.Clone().String(), f.Errors())
	assembler := msrp.Assembler{MaxSize: 1 << 16}
	if complete, _ := assembler.Add(&f); complete && !bytes.Equal(assembler.Message(), f.Body) {
		panic(fmt.Sprintf("assembled as %q", assembler.Message()))
	}
	if f.Validate() != nil {
		return 0
	}
	if size != len(data) {
		panic(fmt.Sprintf("a valid frame is framed as %d bytes", size))
	}
	checkEdit(&f)
	return 1
}

func checkParsed(data []byte, encoded string, errors iter.Seq[msrp.Error]) {
	if encoded != string(data) {
		panic(fmt.Sprintf("encoded as %q", encoded))
	}
	for e := range errors {
		if e.Offset < 0 || e.Length < 0 || e.Offset+e.Length > len(data) {
			panic(fmt.Sprintf("%#v lies outside the input", e))
		}
	}
}

// frameSize returns the size of the first frame, when the stream comes in pieces of step bytes.
func frameSize(data []byte, step int) int {
	var framer msrp.Framer
	for end := step; step > 0 && end <= len(data); end += step {
		if size, _ := framer.Next(data[:end]); size > 0 {
			return size
		}
	}
	return 0
}

// checkEdit gives a valid frame another transaction and header, as a relay would.
func checkEdit(f *msrp.Frame) {
	f.TransactionID = msrp.Text("relayed1")
	f.Set(msrp.HeaderFromPath, "msrp://relay.example:2855/r;tcp")
	out, err := f.Append(nil)
	if err != nil {
		return // The body holds the new end-line, or the status code is below 100.
	}
	again := msrp.Frame{MaxSize: len(out)}
	if again.Parse(out) != nil || again.Validate() != nil || !bytes.Equal(again.Body, f.Body) || len(again.Headers) != len(f.Headers) {
		panic(fmt.Sprintf("edited to %q (%v)", out, again.Validate()))
	}
}
