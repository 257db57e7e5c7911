package msrp

import (
	"bytes"
	"iter"
	"net/netip"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/sdpx"
)

// Path is the value of To-Path or From-Path: URIs with spaces between them. It
// points into the frame's input. [sdpx.MSRPURI] takes a URI apart.
type Path []byte

// All yields the URIs in order.
func (p Path) All() iter.Seq[Text] {
	return func(yield func(Text) bool) {
		for rest, more := []byte(p), len(p) > 0; more; {
			var uri []byte
			uri, rest, more = cut(rest, ' ')
			if !yield(view.Cap(uri)) {
				return
			}
		}
	}
}

// NextHop returns the first URI.
func (p Path) NextHop() Text {
	uri, _, _ := cut(p, ' ')
	return view.Cap(uri)
}

// Endpoint returns the last URI, which is that of an endpoint and not of a relay.
func (p Path) Endpoint() Text { return Text(view.Cap(p[bytes.LastIndexByte(p, ' ')+1:])) }

// String returns a copy of the text.
func (p Path) String() string { return string(p) }

// MarshalText makes encoding/json and log/slog show p as text, not as base64.
func (p Path) MarshalText() ([]byte, error) { return Text(p).MarshalText() }

// UnmarshalText sets p to a copy of text.
func (p *Path) UnmarshalText(text []byte) error { return (*Text)(p).UnmarshalText(text) }

func isPath(value []byte) bool {
	for uri := range Path(value).All() {
		if !isURI(uri) {
			return false
		}
	}
	return len(value) > 0
}

// isURI differs from SDP's grammar in that the port may be left out, as it is
// when a client first turns to its relay.
func isURI(text []byte) bool {
	var uri sdpx.MSRPURI
	e, failed := uri.Parse(text).(sdpx.Error) //nolint:errorlint // It is never wrapped, and errors.As allocates.
	if !failed || e.Kind != sdpx.ErrMSRPPort {
		return !failed
	}
	hostPort := text[e.Offset : e.Offset+e.Length]
	return bytes.LastIndexByte(hostPort, ':') <= bytes.LastIndexByte(hostPort, ']')
}

// EqualURI reports whether two URIs name the same session, by RFC 4975 6.1. Escapes
// in a host are not decoded. URIs that are malformed or have no port are equal
// only if their bytes are.
func EqualURI(a, b []byte) bool {
	if bytes.Equal(a, b) {
		return true
	}
	var x, y sdpx.MSRPURI
	return x.Parse(a) == nil && y.Parse(b) == nil && x.Secure == y.Secure && x.Port == y.Port &&
		bytes.Equal(x.SessionID, y.SessionID) && view.EqualFold(x.Transport, y.Transport) && equalHost(x.Host, y.Host)
}

func equalHost(a, b []byte) bool {
	if view.EqualFold(a, b) {
		return true
	}
	x, _ := sdpx.Connection{Address: a}.Addr()
	y, _ := sdpx.Connection{Address: b}.Addr()
	return x != netip.Addr{} && x == y
}
