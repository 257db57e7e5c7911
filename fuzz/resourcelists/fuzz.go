// Package resourcelists is the fuzz target for resource-lists documents.
package resourcelists

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/resourcelists"
)

// Fuzz reads data as a document, and panics if a property fails.
func Fuzz(data []byte) int {
	var doc resourcelists.Document
	parseErr := doc.Parse(data)
	if out, err := doc.Append(nil); err != nil || !bytes.Equal(out, data) {
		panic(fmt.Sprintf("round trip gives %q, %v", out, err))
	}
	for e := range doc.Errors() {
		if e.Offset < 0 || e.Length < 0 || e.Offset+e.Length > len(data) {
			panic(fmt.Sprintf("error out of bounds: %#v", e))
		}
	}
	if parseErr != nil {
		if doc.Validate() == nil {
			panic("Validate accepts what Parse refused")
		}
		return 0
	}
	checkHistory(&doc)
	if doc.Validate() == nil {
		checkOracle(&doc, data)
		checkEdit(doc.Clone())
	}
	return 1
}

// checkHistory expects a valid list that shows only those who asked to be shown.
func checkHistory(doc *resourcelists.Document) {
	var history resourcelists.Document
	doc.History(&history, "")
	if err := history.Validate(); err != nil {
		panic(err)
	}
	open, hidden := map[string]bool{}, map[string]bool{}
	for e := range doc.Entries() {
		uri := e.URI.String()
		open[uri] = open[uri] || e.CopyControl.Effective() != resourcelists.Bcc
		hidden[uri] = hidden[uri] || e.Anonymize
	}
	for e := range history.Entries() {
		if uri := e.URI.String(); uri != resourcelists.AnonymousURI && (!open[uri] || hidden[uri]) {
			panic("the history discloses " + uri)
		}
	}
}

// checkEdit makes Append encode doc from its items, and reads them back.
func checkEdit(doc *resourcelists.Document) {
	doc.BeginList("")
	out, err := doc.Append(nil)
	if err != nil {
		for _, it := range doc.Items {
			if it.Kind != resourcelists.List && len(it.URI) == 0 {
				return // the schema allows an empty URI, but Append does not write one
			}
		}
		panic(err)
	}
	var again resourcelists.Document
	if again.Parse(out) != nil || again.Validate() != nil || !slices.Equal(describe(doc), describe(&again)) {
		panic(fmt.Sprintf("%q is encoded as %s (%v)", describe(doc), out, again.Validate()))
	}
}

func describe(doc *resourcelists.Document) (lines []string) {
	for _, it := range doc.Items {
		lines = append(lines, fmt.Sprint(it.Kind, it.Depth, it.URI, it.Name, it.DisplayName, it.Language,
			it.CopyControl, it.Anonymize, it.HasCount, it.Count))
		for _, a := range it.Attributes {
			lines = append(lines, fmt.Sprint(a.Space, a.Local, a.Value))
		}
		for _, e := range it.Extensions {
			lines = append(lines, fmt.Sprint(e.Space, e.Local))
		}
	}
	return lines
}

// node is an element as encoding/xml reads it.
type node struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Text     string     `xml:",chardata"`
	Children []node     `xml:",any"`
}

// checkOracle compares the items with what encoding/xml reads, if it can.
func checkOracle(doc *resourcelists.Document, data []byte) {
	var root node
	if xml.Unmarshal(data, &root) != nil {
		return
	}
	var ours []string
	for _, it := range doc.Items {
		level := ""
		if it.CopyControl != 0 {
			level = it.CopyControl.String()
		}
		ours = append(ours, summary(it.Depth, it.Kind.String(), it.URI.String()+it.Name.String(), level, it.DisplayName.String()))
	}
	if theirs := root.summaries(0); !slices.Equal(ours, theirs) {
		panic(fmt.Sprintf("encoding/xml reads %q, we read %q", theirs, ours))
	}
}

func (n *node) summaries(depth int) (lines []string) {
	for _, child := range n.Children {
		if child.XMLName.Space != resourcelists.Namespace || child.XMLName.Local == "display-name" {
			continue
		}
		var key, level, display string
		for _, a := range child.Attrs {
			if a.Name.Space == "" && a.Name.Local != "xmlns" {
				key = a.Value
			} else if a.Name == (xml.Name{Space: resourcelists.CopyControlNamespace, Local: "copyControl"}) {
				level = a.Value
			}
		}
		if len(child.Children) > 0 && child.Children[0].XMLName == (xml.Name{Space: resourcelists.Namespace, Local: "display-name"}) {
			display = child.Children[0].Text
		}
		lines = append(append(lines, summary(depth, child.XMLName.Local, key, level, display)), child.summaries(depth+1)...)
	}
	return lines
}

// summary collapses the key's white space, which encoding/xml does not normalize.
func summary(depth int, element, key, level, display string) string {
	return fmt.Sprintf("%d %s %q %s %q", depth, element, strings.Fields(key), level, display)
}
