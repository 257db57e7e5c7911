// Package pidf is the fuzz target for presence documents.
package pidf

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/xmlscan"
	"github.com/pocwire/pocwire/internal/decode/pidf"
)

// Fuzz reads data as a document, and panics if a property fails.
func Fuzz(data []byte) int {
	var doc, reused pidf.Document
	doc.Parse(data)
	for _, span := range []xmlscan.Span{doc.Err.Span, doc.Root, doc.EntitySpan} {
		if span.Offset < 0 || span.Length < 0 || span.Offset+span.Length > len(data) {
			panic(fmt.Sprintf("span out of bounds: %#v", span))
		}
	}
	if !bytes.Contains(doc.Entity, doc.User()) {
		panic(fmt.Sprintf("the user %q is no part of %q", doc.User(), doc.Entity))
	}
	reused.Parse([]byte(`<presence entity="pres:a&amp;b@example.com"><tuple>`))
	reused.Parse(data)
	if reused.Err != doc.Err || reused.IsPresence != doc.IsPresence || !bytes.Equal(reused.Entity, doc.Entity) {
		panic("a reused document reads otherwise")
	}
	if doc.Err.Kind != 0 {
		return 0
	}
	// encoding/xml does not normalize white space.
	var root struct {
		Attrs []xml.Attr `xml:",any,attr"`
	}
	if xml.Unmarshal(data, &root) == nil && len(doc.Entity) > 0 && !slices.ContainsFunc(root.Attrs, func(a xml.Attr) bool {
		return a.Name.Local == "entity" && slices.Equal(strings.Fields(a.Value), strings.Fields(doc.Entity.String()))
	}) {
		panic(fmt.Sprintf("encoding/xml does not read the entity %q", doc.Entity))
	}
	return 1
}
