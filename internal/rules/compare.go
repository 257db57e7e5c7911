package rules

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// SameParty reports whether the URI in From or To is equivalent in the present
// message and an earlier one. What cannot be read counts as the same, since the
// syntax rules speak of it. The parts that RFC 3261 19.1.1 does not allow there
// are ignored, as it advises.
func (c *MessageContext) SameParty(id sipmsg.HeaderID, earlier *sip.Record, earlierID sipmsg.HeaderID) bool {
	mine, hash := party(c.Message, id)
	earlierHash := earlier.Hash.ToURI
	if earlierID == sipmsg.HeaderFrom {
		earlierHash = earlier.Hash.FromURI
	}
	if hash == earlierHash || hash == 0 || earlierHash == 0 {
		return true
	}
	theirs, kept := party(c.Reopen(earlier), earlierID)
	return kept == 0 || partyPart(mine.URI).Equal(partyPart(theirs.URI))
}

// partyPart returns what Table 1 of RFC 3261 allows of a URI in From and To.
func partyPart(uri sipmsg.URI) *sipmsg.URI {
	uri.Port, uri.HasPort = 0, false
	return strip(uri, "method", "maddr", "ttl", "transport", "lr")
}

// routePart is the same for Route, Record-Route and the Contact of a dialog.
func routePart(uri sipmsg.URI) *sipmsg.URI { return strip(uri, "method", "ttl") }

// strip returns a SIP URI without its headers and these parameters.
func strip(uri sipmsg.URI, params ...string) *sipmsg.URI {
	if !uri.IsSIP() {
		return &uri
	}
	uri.Headers = nil
	for _, name := range params {
		if uri.Params.Has(name) {
			uri.Params = uri.Params.AppendWithout(nil, name)
		}
	}
	return &uri
}

// SameDestination reports whether two URIs of a route or a remote target are
// equivalent, or differ only in that one spells out a default.
func SameDestination(a, b sipmsg.URI) bool {
	return routePart(withoutDefaults(a)).Equal(routePart(withoutDefaults(b)))
}

func withoutDefaults(uri sipmsg.URI) sipmsg.URI {
	if transport, _ := uri.Params.Get("transport"); transport.EqualFold("udp") {
		uri.Params = uri.Params.AppendWithout(nil, "transport")
	}
	// For a name, a port changes how it is looked up.
	if _, isAddress := decode.HostAddr(uri.Host); isAddress && uri.Port == DefaultPort {
		uri.Port, uri.HasPort = 0, false
	}
	return uri
}

// DefaultPort is that of a sip URI or a Via that names none.
const DefaultPort = 5060

func party(m *decode.Message, id sipmsg.HeaderID) (*sipmsg.Address, decode.ShortHash) {
	if id == sipmsg.HeaderFrom {
		return m.From, m.Hash.FromURI
	}
	return m.To, m.Hash.ToURI
}

// URIs returns the URIs of a header such as Route, in order. It allocates, so
// compare hashes first.
func URIs(m *decode.Message, id sipmsg.HeaderID) (uris []sipmsg.URI) {
	var address sipmsg.Address
	for list := m.SIP.List(id); list.Next(&address); {
		uris = append(uris, address.URI)
	}
	return uris
}

// SameURIs reports whether two lists of URIs are equivalent as routes, for which
// lr counts although the comparison of URIs ignores it.
func SameURIs(a, b []sipmsg.URI) bool {
	return slices.EqualFunc(a, b, func(x, y sipmsg.URI) bool { return routePart(x).Equal(routePart(y)) && sameLooseness(x, y) })
}

// SameHops is SameURIs, but lets a default be spelt out or left out.
func SameHops(a, b []sipmsg.URI) bool {
	return slices.EqualFunc(a, b, func(x, y sipmsg.URI) bool { return SameDestination(x, y) && sameLooseness(x, y) })
}

func sameLooseness(a, b sipmsg.URI) bool { return a.Params.Has("lr") == b.Params.Has("lr") }

// ListURIs writes uris for a finding.
func ListURIs(uris []sipmsg.URI) string {
	const most = 4
	if len(uris) == 0 {
		return "none"
	}
	var items []string
	for i := range uris[:min(len(uris), most)] {
		items = append(items, "<"+Clip(uris[i].Text())+">")
	}
	if len(uris) > most {
		items = append(items, "…")
	}
	return strings.Join(items, ", ")
}

// ContrastURIs writes two lists for a finding, so that their first difference shows.
func ContrastURIs(a, b []sipmsg.URI) (string, string) {
	if x, y := ListURIs(a), ListURIs(b); x != y {
		return x, y
	}
	join := func(uris []sipmsg.URI) []byte {
		var items []string
		for i := range uris {
			items = append(items, "<"+uris[i].Text().String()+">")
		}
		return []byte(strings.Join(items, ", "))
	}
	return Contrast(join(a), join(b))
}

// Contrast clips two texts for a finding, so that their first difference shows.
func Contrast(a, b []byte) (string, string) {
	const lead = 24
	if x, y := Clip(a), Clip(b); x != y || bytes.Equal(a, b) {
		return x, y
	}
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	start := max(same-lead, 0)
	for start > 0 && !utf8.RuneStart(a[start]) {
		start--
	}
	return "…" + Clip(a[start:]), "…" + Clip(b[start:])
}

// OrNone returns text, clipped, or "none" if it is empty.
func OrNone(text []byte) string {
	if len(text) == 0 {
		return "none"
	}
	return Clip(text)
}

// FirstDifference returns the first lines at which two texts differ, leaving out
// blank lines and the white space at the end of each. Both are empty if there is
// no such line.
func FirstDifference(a, b []byte) (lineOfA, lineOfB []byte) {
	for {
		lineOfA, a = nextLine(a)
		lineOfB, b = nextLine(b)
		if len(lineOfA) == 0 || !bytes.Equal(lineOfA, lineOfB) {
			return lineOfA, lineOfB
		}
	}
}

func nextLine(text []byte) (line, rest []byte) {
	for rest = text; len(line) == 0 && len(rest) > 0; {
		line, rest, _ = bytes.Cut(rest, []byte("\n"))
		line = bytes.TrimRight(line, " \t\r")
	}
	return line, rest
}
