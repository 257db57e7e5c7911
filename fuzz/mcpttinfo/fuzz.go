// Package mcpttinfo is the fuzz target for the mcptt-info body.
package mcpttinfo

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/pocwire/pocwire/mcptt/info"
)

// Fuzz reads data as one document, and panics if a property fails.
func Fuzz(data []byte) int {
	var d, back info.Document
	failed := d.Parse(data) != nil
	if out, err := d.Clone().Append(nil); err != nil || !bytes.Equal(out, data) {
		panic(fmt.Sprintf("round trip gives %q, %v", out, err))
	}
	for e := range d.Errors() {
		if e.Offset < 0 || e.Length < 0 || e.Offset+e.Length > len(data) {
			panic(fmt.Sprintf("misplaced error: %v", e))
		}
	}
	if failed {
		return 0
	}
	valid := d.Validate() == nil
	d.FloorState = info.Plain(d.FloorState.Text.String() + "edited")
	out, err := d.Append(nil)
	switch {
	case err == nil && (errors.Join(back.Parse(out), back.Validate()) != nil || back.String() != d.String()):
		panic(fmt.Sprintf("%v is encoded as %q", &d, out))
	// The schema lets an indication hold any string, which Append does not write.
	case err != nil && valid && !errors.Is(err, info.ErrBoolean) && !errors.Is(err, info.ErrTooLarge):
		panic(fmt.Sprintf("a valid document is refused: %v", err))
	}
	return 1
}
