package report

import (
	"net/netip"
	"strconv"
	"time"

	"github.com/pocwire/pocwire/internal/base/inert"
)

// object builds JSON by appending. encoding/json would take longer over the
// notes and sessions of a large capture than checking it does.
type object struct{ b []byte }

// key begins a member, or with "" an element of an array.
func (o *object) key(key string) {
	if n := len(o.b); n > 0 && o.b[n-1] != '{' && o.b[n-1] != '[' {
		o.b = append(o.b, ',')
	}
	if key != "" {
		o.b = append(append(append(o.b, '"'), key...), '"', ':')
	}
}

func (o *object) open(key string, bracket byte) {
	o.key(key)
	o.b = append(o.b, bracket)
}

func (o *object) close(bracket byte) { o.b = append(o.b, bracket) }

func (o *object) number(key string, n int) {
	o.key(key)
	o.b = strconv.AppendInt(o.b, int64(n), 10)
}

func (o *object) unsigned(key string, n uint32) {
	o.key(key)
	o.b = strconv.AppendUint(o.b, uint64(n), 10)
}

func (o *object) boolean(key string, value bool) {
	o.key(key)
	o.b = strconv.AppendBool(o.b, value)
}

// plainInJSON marks the bytes that are inert and need no escape.
var plainInJSON = func() (plain [256]bool) {
	for c := ' '; c <= '~'; c++ {
		plain[c] = c != '"' && c != '\\' && c != '<'
	}
	return plain
}()

// text writes s inert, so that it stays harmless when a script prints it.
func (o *object) text(key, s string) {
	o.key(key)
	b, isInert := append(o.b, '"'), false
	for {
		n := 0
		for n < len(s) && plainInJSON[s[n]] {
			n++
		}
		b, s = append(b, s[:n]...), s[n:]
		if s == "" {
			break
		}
		switch c := s[0]; {
		case c == '"' || c == '\\':
			b = append(b, '\\', c)
		case c == '<' && len(s) > 1 && (s[1] == '/' || s[1] == '!'):
			// The document may end up inside a script element.
			b = append(b, `\u003c`...)
		case c == '<' || isInert:
			b = append(b, c)
		default:
			s, isInert = inert.String(s), true
			continue
		}
		s = s[1:]
	}
	o.b = append(b, '"')
}

// The writers below leave out a value that is not known.

func (o *object) optional(key, s string) {
	if s != "" {
		o.text(key, s)
	}
}

func (o *object) positive(key string, n int) {
	if n > 0 {
		o.number(key, n)
	}
}

func (o *object) time(key string, t time.Time) {
	if !t.IsZero() {
		o.key(key)
		o.b = append(t.UTC().AppendFormat(append(o.b, '"'), time.RFC3339Nano), '"')
	}
}

func (o *object) address(key string, a netip.AddrPort) {
	if a.IsValid() {
		o.key(key)
		o.b = append(netip.AddrPortFrom(a.Addr().WithZone(""), a.Port()).AppendTo(append(o.b, '"')), '"')
	}
}

func (o *object) milliseconds(key string, d time.Duration) {
	o.key(key)
	o.b = strconv.AppendFloat(o.b, float64(d.Microseconds())/1000, 'f', -1, 64)
}

// element begins the element of a top-level array that has n before it, on a
// line of its own.
func (o *object) element(n int) {
	o.b = o.b[:0]
	if n > 0 {
		o.b = append(o.b, ',')
	}
	o.b = append(o.b, "\n  {"...)
}
