// Package confinfo is the fuzz target for conference documents.
package confinfo

import (
	"encoding/xml"
	"fmt"

	"github.com/pocwire/pocwire/internal/decode/confinfo"
)

// Fuzz reads data as a document, and panics if a property fails.
func Fuzz(data []byte) int {
	var doc, reused confinfo.Document
	doc.Parse(data)
	if len(doc.Faults) > confinfo.MaxFaults+1 {
		panic(fmt.Sprintf("%d faults", len(doc.Faults)))
	}
	for _, f := range doc.Faults {
		if f.Offset < 0 || f.Length < 0 || f.Offset+f.Length > len(data) || f.Detail == "" {
			panic(fmt.Sprintf("a fault is out of bounds or says nothing: %#v", f))
		}
	}
	reused.Parse([]byte(`<conference-info xmlns="` + confinfo.Namespace + `" version="3"><users><user entity="a&amp;b"/></users></conference-info>`))
	reused.Parse(data)
	if describe(&reused) != describe(&doc) {
		panic("a reused document reads otherwise")
	}
	if len(doc.Faults) > 0 {
		return 0
	}
	var root struct {
		Users []struct{} `xml:"urn:ietf:params:xml:ns:conference-info users>user"`
	}
	// encoding/xml does not tell the namespaces of the elements on a path apart.
	if xml.Unmarshal(data, &root) == nil && len(root.Users) < len(doc.Users) {
		panic(fmt.Sprintf("encoding/xml reads %d users, not %d", len(root.Users), len(doc.Users)))
	}
	return 1
}

func describe(d *confinfo.Document) string {
	return fmt.Sprint(d.Faults, d.Entity, d.State, d.Version, d.HasVersion, d.Users)
}
