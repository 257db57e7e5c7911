package sdpx

import (
	"iter"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
)

// MSRPURI is one URI of a=path (RFC 4975 9), where the port is required
// (RFC 4975 8.2). Its views point into the parsed bytes.
type MSRPURI struct {
	Secure    bool // the scheme is msrps
	User      Text
	Host      Text // an IPv6 address comes without its brackets
	Port      uint16
	SessionID Text
	Transport Text   // such as "tcp"
	Params    Params // those after the transport
}

// Parse reads a value such as "msrp://192.0.2.1:2855/s1;tcp".
func (u *MSRPURI) Parse(data []byte) error {
	if e := u.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (u *MSRPURI) parse(data []byte) Error {
	*u = MSRPURI{}
	scheme, rest, _ := cut(data, ':')
	u.Secure = view.EqualFold(scheme, "msrps")
	if !u.Secure && !view.EqualFold(scheme, "msrp") || len(rest) < 2 || string(rest[:2]) != "//" {
		return fault(ErrMSRPURI, 0, len(data))
	}
	rest = rest[2:]
	if user, after, found := cut(rest, '@'); found {
		if u.User, rest = user, after; !isURIText(user, subDelimiters+"%:") {
			return faultAt(ErrMSRPURI, data, user)
		}
	}
	location, tail, hasTransport := cut(rest, ';')
	hostPort, id, hasID := cut(location, '/')
	port, ok := u.readHost(hostPort)
	if !ok {
		return faultAt(ErrMSRPURI, data, hostPort)
	}
	if u.SessionID = id; hasID && (len(id) == 0 || !isURIText(id, "+=/")) {
		return faultAt(ErrMSRPURI, data, id)
	}
	if !hasTransport {
		return fault(ErrMSRPURI, 0, len(data))
	}
	transport, params, hasParams := cut(tail, ';')
	if u.Transport, u.Params = transport, params; !is(transport, classAlphanum) || hasParams && !areURIParams(params) {
		return faultAt(ErrMSRPURI, data, tail)
	}
	n, ok := number(port)
	if !ok || n > maxPort {
		return faultAt(ErrMSRPPort, data, hostPort)
	}
	u.Port = uint16(n)
	return Error{}
}

const subDelimiters = "!$&'()*+,;="

// readHost sets the host and returns the digits of the port, if any.
func (u *MSRPURI) readHost(hostPort []byte) (port []byte, ok bool) {
	if len(hostPort) > 0 && hostPort[0] == '[' {
		host, rest, closed := cut(hostPort[1:], ']')
		junk, digits, _ := cut(rest, ':')
		_, isIP := parseIP6(host)
		u.Host, port, ok = host, digits, closed && isIP && len(junk) == 0
	} else {
		u.Host, port, _ = cut(hostPort, ':')
		ok = len(u.Host) > 0 && isURIText(u.Host, subDelimiters+"%")
	}
	return port, ok && span(port, classDigit) == len(port)
}

// isURIText reports whether text holds only unreserved characters and extra ones.
func isURIText(text []byte, extra string) bool {
	for _, c := range text {
		if classes[c]&classAlphanum == 0 && strings.IndexByte("-._~", c) < 0 && strings.IndexByte(extra, c) < 0 {
			return false
		}
	}
	return true
}

func areURIParams(rest []byte) bool {
	for more := true; more; {
		var param []byte
		param, rest, more = cut(rest, ';')
		if name, value, found := cut(param, '='); !is(name, classToken) || found && !is(value, classToken) {
			return false
		}
	}
	return true
}

// Append appends the value to dst, or refuses one that would not read back.
func (u MSRPURI) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, u.User, u.Host, u.SessionID, u.Transport, u.Params)
	start := len(dst)
	if dst = append(dst, "msrp"...); u.Secure {
		dst = append(dst, 's')
	}
	if dst = append(dst, "://"...); len(u.User) > 0 {
		dst = append(append(dst, u.User...), '@')
	}
	if _, _, ip6 := cut(u.Host, ':'); ip6 {
		dst = append(append(append(dst, '['), u.Host...), ']')
	} else {
		dst = append(dst, u.Host...)
	}
	if dst = strconv.AppendUint(append(dst, ':'), uint64(u.Port), 10); len(u.SessionID) > 0 {
		dst = append(append(dst, '/'), u.SessionID...)
	}
	if dst = append(append(dst, ';'), u.Transport...); len(u.Params) > 0 {
		dst = append(append(dst, ';'), u.Params...)
	}
	var back MSRPURI
	e := back.parse(dst[start:])
	return finish(dst, start, e, len(back.Host) == len(u.Host) && len(back.SessionID) == len(u.SessionID) && len(back.Transport) == len(u.Transport), ErrMSRPURI)
}

// Path is the value of a=path (RFC 4975 8.2): the URIs of any relays, and then
// that of the endpoint. It points into the parsed bytes.
type Path []byte

// Parse reads a value such as "msrp://192.0.2.1:2855/s1;tcp".
func (p *Path) Parse(data []byte) error {
	if e := p.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (p *Path) parse(data []byte) Error {
	*p = view.Cap(data)
	sc := scanner{data: data}
	for first := true; first || sc.more(); first = false {
		var u MSRPURI
		if e := u.parse(sc.next()); e.Kind != 0 {
			e.Offset += sc.from
			return e
		}
	}
	return sc.end(ErrMSRPURI)
}

// All yields the URIs in order, up to the first malformed one.
func (p Path) All() iter.Seq[MSRPURI] {
	return func(yield func(MSRPURI) bool) {
		sc := scanner{data: p}
		var u MSRPURI
		for u.read(sc.next()).Kind == 0 {
			if !yield(u) {
				return
			}
		}
	}
}

// Endpoint returns the last URI, which is that of the description's author.
func (p Path) Endpoint() (last MSRPURI) {
	for u := range p.All() {
		last = u
	}
	return last
}

// String returns a copy of the text.
func (p Path) String() string { return string(p) }

// Append appends the value to dst, or refuses one that would not read back.
func (p Path) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, p)
	start := len(dst)
	dst = append(dst, p...)
	return finish(dst, start, new(Path).parse(dst[start:]), true, ErrMSRPURI)
}

// MediaTypes is the value of a=accept-types or a=accept-wrapped-types
// (RFC 4975 8.6). It points into the parsed bytes.
type MediaTypes []byte

// Parse reads a value such as "message/cpim text/*".
func (t *MediaTypes) Parse(data []byte) error {
	if e := t.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (t *MediaTypes) parse(data []byte) Error {
	*t = view.Cap(data)
	sc := scanner{data: data}
	for first := true; first || sc.more(); first = false {
		if !isMediaType(nextMediaType(&sc)) {
			return sc.fail(ErrAcceptTypes)
		}
	}
	return sc.end(ErrAcceptTypes)
}

// nextMediaType is scanner.next, but for spaces in quoted parameter values.
func nextMediaType(sc *scanner) Text {
	if entry := sc.next(); sc.is(classProto) {
		return entry
	}
	i := sc.from
	for i < len(sc.data) && !isSpace(sc.data[i]) {
		if sc.data[i] != '"' {
			i++
		} else if n := quotedLength(sc.data[i:]); n > 0 {
			i += n
		} else {
			i = len(sc.data)
		}
	}
	sc.to = i
	return sc.data[sc.from:i]
}

// quotedLength returns the length of the quoted string that starts text, or 0.
func quotedLength(text []byte) int {
	if len(text) == 0 || text[0] != '"' {
		return 0
	}
	for i, escaped := 1, false; i < len(text) && classes[text[i]]&classText != 0; i++ {
		if text[i] == '"' && !escaped {
			return i + 1
		}
		escaped = text[i] == '\\' && !escaped
	}
	return 0
}

func isMediaType(entry []byte) bool {
	name, params, more := cut(entry, ';')
	typ, subtype, _ := cut(name, '/')
	if !is(typ, classToken) || !is(subtype, classToken) {
		return string(entry) == "*"
	}
	for more {
		n := span(params, classToken)
		if n == 0 {
			return false
		}
		if n < len(params) && params[n] == '=' {
			size := max(span(params[n+1:], classToken), quotedLength(params[n+1:]))
			if size == 0 {
				return false
			}
			n += 1 + size
		}
		var junk []byte
		if junk, params, more = cut(params[n:], ';'); len(junk) > 0 {
			return false
		}
	}
	return true
}

// All yields the entries in order, each with its parameters.
func (t MediaTypes) All() iter.Seq[Text] {
	return func(yield func(Text) bool) {
		sc := scanner{data: t}
		for entry := nextMediaType(&sc); len(entry) > 0 && yield(view.Cap(entry)); {
			entry = nextMediaType(&sc)
		}
	}
}

// Accepts reports whether an entry covers mediaType, such as "text/plain", by
// name or by wildcard. Case and the entries' parameters are ignored.
func (t MediaTypes) Accepts(mediaType string) bool {
	wanted, _, _ := strings.Cut(mediaType, "/")
	for entry := range t.All() {
		name, _, _ := cut(entry, ';')
		typ, subtype, _ := cut(name, '/')
		if entry.Equal("*") || view.EqualFold(name, mediaType) || string(subtype) == "*" && view.EqualFold(typ, wanted) {
			return true
		}
	}
	return false
}

// String returns a copy of the text.
func (t MediaTypes) String() string { return string(t) }

// Append appends the value to dst, or refuses one that would not read back.
func (t MediaTypes) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, t)
	start := len(dst)
	dst = append(dst, t...)
	return finish(dst, start, new(MediaTypes).parse(dst[start:]), true, ErrAcceptTypes)
}

// MaxSize is the value of a=max-size (RFC 4975 8.6), in bytes.
type MaxSize uint64

// Parse reads a value such as "20000".
func (m *MaxSize) Parse(data []byte) error {
	if e := m.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

// parse stays out of line so that Parse is small enough to be inlined.
//
//go:noinline
func (m *MaxSize) parse(data []byte) Error {
	n, e := parseNumber(data, ErrMaxSize)
	*m = MaxSize(n)
	return e
}

// Append appends the value to dst. It never fails.
func (m MaxSize) Append(dst []byte) ([]byte, error) {
	return strconv.AppendUint(dst, uint64(m), 10), nil
}
