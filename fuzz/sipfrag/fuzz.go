// Package sipfrag is the fuzz target for message/sipfrag bodies.
package sipfrag

import (
	"bytes"
	"fmt"

	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
)

// Fuzz parses data as a fragment and panics if a property of the codec fails.
func Fuzz(data []byte) int {
	var f sipfrag.Fragment
	if f.Parse(data) != nil {
		return 0
	}
	if out, err := f.Append(nil); err != nil || !bytes.Equal(out, data) || f.Clone().String() != string(data) {
		panic(fmt.Sprintf("encoded as %q (%v)", out, err))
	}
	for e := range f.Errors() {
		if e.Offset < 0 || e.Length < 0 || e.Offset+e.Length > len(data) {
			panic(fmt.Sprintf("%#v lies outside the input", e))
		}
	}
	var m sipmsg.Message
	if m.Parse(data) == nil && m.Validate() == nil && f.Validate() != nil {
		panic(fmt.Sprintf("a valid message is not a valid fragment: %v", f.Validate()))
	}
	if f.Validate() != nil {
		return 0
	}
	checkDeletion(&f)
	return 1
}

// checkDeletion checks the defining property of RFC 3420: a fragment stays valid
// when its body and a header are left out.
func checkDeletion(f *sipfrag.Fragment) {
	f.Body = nil
	if len(f.Headers) > 0 {
		f.Headers = f.Headers[1:]
	}
	var again sipfrag.Fragment
	out, err := f.Append(nil)
	if err != nil || again.Parse(out) != nil || again.Validate() != nil ||
		len(again.Headers) != len(f.Headers) || again.StatusCode != f.StatusCode || len(again.Body) > 0 {
		panic(fmt.Sprintf("shortened to %q (%v)", out, err))
	}
}
