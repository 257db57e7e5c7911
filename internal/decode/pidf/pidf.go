// Package pidf reads whom a presence document is about (RFC 3863 4.1.1). Its limits are
// those of package xmlscan.
package pidf

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// ContentType is the media type of a presence document.
const ContentType = "application/pidf+xml"

// Document is what Parse found. A reused one stops allocating.
type Document struct {
	// Err is the fault that ended reading, if its Kind is not 0.
	Err xmlscan.Error
	// Root places the name of the root element, and IsPresence says whether that is
	// presence. Any namespace will do, since the drafts had others.
	Root       xmlscan.Span
	IsPresence bool
	// Entity is the root's entity attribute, valid until the next Parse.
	Entity     view.Text
	EntitySpan xmlscan.Span

	scanner xmlscan.Scanner
}

// Parse reads data.
func (d *Document) Parse(data []byte) {
	s := &d.scanner
	d.Root, d.IsPresence, d.Entity, d.EntitySpan = xmlscan.Span{}, false, nil, xmlscan.Span{}
	s.Reset(data)
	if s.Next() {
		d.Root, d.IsPresence = s.NameSpan, s.Name.Local.Equal("presence")
		for i := range s.Attrs {
			if a := &s.Attrs[i]; a.Is("", "entity") {
				d.Entity, d.EntitySpan = xmlscan.TrimSpace(a.Value), a.ValueSpan
			}
		}
	}
	for s.Next() {
		continue
	}
	d.Err = s.Err()
}

// Unread reports whether Err is about legal XML that the scanner refuses.
func (d *Document) Unread() bool {
	return d.Err.Kind == xmlscan.ErrDTD || d.Err.Kind == xmlscan.ErrDepth || d.Err.Kind == xmlscan.ErrCharset
}

// User returns the user part of Entity, or nil if that is no user@host.
func (d *Document) User() view.Text {
	user, _, found := bytes.Cut(d.Entity, []byte("@"))
	if !found {
		return nil
	}
	if _, rest, hasScheme := bytes.Cut(user, []byte(":")); hasScheme {
		user, _, _ = bytes.Cut(rest, []byte(":"))
	}
	return user
}
