package jsonl

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
)

// Body is the body of a message or part, in one of six forms.
type Body struct {
	SDP       *SDP       `json:"sdp,omitempty"`
	Multipart *Multipart `json:"multipart,omitempty"`
	Sipfrag   *SIP       `json:"sipfrag,omitempty"`
	Lists     []Item     `json:"resource_lists,omitempty"`
	Text      *Text      `json:"text,omitempty"`
	Hex       *Hex       `json:"hex,omitempty"`
	Raw       *Text      `json:"raw,omitempty"`
}

type bodyKind uint8

const (
	textBody bodyKind = iota
	hexBody
	sdpBody
	multipartBody
	sipfragBody
	listsBody
)

var usualTypes = [...]string{
	textBody:      "text/plain",
	hexBody:       "application/octet-stream",
	sdpBody:       sdpx.ContentType,
	multipartBody: "multipart/mixed",
	sipfragBody:   sipfrag.ContentType,
	listsBody:     resourcelists.ContentType,
}

// kinds returns the forms that b has, of which there should be one.
func (b *Body) kinds() (kinds []bodyKind) {
	for kind, present := range [...]bool{textBody: b.Text != nil, hexBody: b.Hex != nil, sdpBody: b.SDP != nil,
		multipartBody: b.Multipart != nil, sipfragBody: b.Sipfrag != nil, listsBody: b.Lists != nil} {
		if present {
			kinds = append(kinds, bodyKind(kind))
		}
	}
	return kinds
}

// content is what Content-Type says about a body.
type content struct {
	kind     bodyKind
	boundary string
}

func contentOf(headers []Header) content {
	h := find(headers, sipmsg.HeaderContentType)
	if h == nil || h.Value == nil {
		return content{}
	}
	// The header is not parsed strictly, so that a fault in it hides no body.
	name, params, _ := strings.Cut(h.Value.String(), ";")
	name = strings.ToLower(strings.TrimSpace(name))
	if strings.HasPrefix(name, "multipart/") {
		mediaType := sipmsg.MediaType{Params: sipmsg.Params(";" + params)}
		return content{multipartBody, mediaType.Boundary().String()}
	}
	return content{kind: bodyKind(max(slices.Index(usualTypes[:], name), 0))}
}

// readBody returns nil for no bytes. What is not of the kind announced, or lies
// too deep, becomes text or hex.
func readBody(c content, data string, depth int) *Body {
	if data == "" {
		return nil
	}
	b, lossless := readForm(c, data, depth)
	switch {
	case len(b.kinds()) == 0 && utf8.ValidString(data) && !strings.Contains(data, "\x00"):
		b.Text = new(Text(data))
	case len(b.kinds()) == 0:
		b.Hex = new(Hex(data))
	case !lossless:
		b.Raw = new(Text(data))
	}
	return b
}

// readForm also reports whether the fields alone give the same bytes.
func readForm(c content, data string, depth int) (b *Body, lossless bool) {
	b = new(Body)
	switch tooDeep := depth >= sipmsg.DefaultMaxDepth; {
	case c.kind == sdpBody:
		b.SDP = readSDP(data)
		lossless = b.SDP != nil && gives(data, func(w *writer) string { return w.sdp("", b.SDP) })
	case c.kind == listsBody:
		b.Lists = readLists(data)
		lossless = gives(data, func(w *writer) string { return w.lists("", b) })
	case c.kind == multipartBody && !tooDeep:
		b.Multipart, lossless = readMultipart(c.boundary, data, depth+1)
	case c.kind == sipfragBody && !tooDeep:
		b.Sipfrag, lossless = readSIP(data, depth+1), true
	}
	return b, lossless
}

// withContentType returns a copy of headers, with the default for Content-Type.
func (w *writer) withContentType(headers []Header, b *Body) []Header {
	headers = slices.Clone(headers)
	if w.exact || b == nil || len(b.kinds()) != 1 || find(headers, sipmsg.HeaderContentType) != nil {
		return headers
	}
	mediaType := usualTypes[b.kinds()[0]]
	if b.Multipart != nil {
		mediaType += ";boundary=" + b.Multipart.usualBoundary()
	}
	return append(headers, newHeader(sipmsg.HeaderContentType, mediaType))
}

func (w *writer) body(field string, b *Body, c content, depth int) string {
	if b == nil {
		return ""
	}
	kinds := b.kinds()
	if len(kinds) == 0 && b.Raw != nil {
		return string(*b.Raw)
	}
	if len(kinds) != 1 {
		w.refuse(field, "expected exactly one of sdp, multipart, sipfrag, resource_lists, text and hex")
		return ""
	}
	c.kind = kinds[0]
	if b.Raw != nil {
		decoded, _ := readForm(c, string(*b.Raw), depth)
		decoded.Raw = b.Raw
		if w.rawHolds(field+".raw", decoded, b) {
			return string(*b.Raw)
		}
	}
	switch c.kind {
	case sdpBody:
		return w.sdp(field+".sdp", b.SDP)
	case multipartBody:
		return w.multipart(field+".multipart", b.Multipart, c.boundary, depth+1)
	case sipfragBody:
		return w.sip(field+".sipfrag", b.Sipfrag, depth+1)
	case listsBody:
		return w.lists(field+".resource_lists", b)
	case hexBody:
		return string(*b.Hex)
	}
	return string(*b.Text)
}
