package sipmsg

import (
	"bytes"
	"net/netip"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Equal reports whether two URIs are equivalent.
//
// Sip and sips URIs compare by RFC 3261 19.1.4, and IPv6 hosts by their value.
// That relation is not transitive, because most parameters count only if both
// URIs have them. Tel URIs are equal if their numbers are, without case and the
// visual separators -.(), and they have the same parameters in any order. Other
// URIs must be the same but for escapes and the case of the scheme.
func (u *URI) Equal(v *URI) bool {
	switch {
	case !view.EqualFold(u.Scheme, v.Scheme):
		return false
	case u.IsTel():
		return equalNumbers(u.User, v.User) && telParams.agree(u.Params, v.Params)
	case !u.IsSIP():
		return equalEscaped(u.Opaque, v.Opaque, false)
	}
	return equalEscaped(u.User, v.User, false) &&
		(u.Password == nil) == (v.Password == nil) && equalEscaped(u.Password, v.Password, false) &&
		equalHosts(u.Host, v.Host) &&
		u.Port == v.Port && (u.Port != 0 || u.HasPort == v.HasPort) &&
		sipParams.agree(u.Params, v.Params) && sipHeaders.agree(u.Headers, v.Headers)
}

func equalHosts(a, b []byte) bool {
	if view.EqualFold(a, b) {
		return true
	}
	x, okA := ipv6Value(a)
	y, okB := ipv6Value(b)
	return okA && okB && x == y
}

// ipv6Value decodes an IPv6 reference. Package netip would need a string, which
// allocates, and refuses the three colons that RFC 5118 tolerates.
func ipv6Value(host []byte) (addr netip.Addr, ok bool) {
	if len(host) == 0 || host[0] != '[' || !isHost(host) {
		return addr, false
	}
	return ipv6Address(host[1 : len(host)-1]), true
}

// ipv6Address decodes a sound IPv6 address without brackets.
func ipv6Address(text []byte) netip.Addr {
	var head, tail [16]byte
	before, after, _ := bytes.Cut(text, []byte("::"))
	appendGroups(head[:0], before)
	end := appendGroups(tail[:0], after)
	copy(head[len(head)-len(end):], end)
	return netip.AddrFrom16(head)
}

func appendGroups(dst, text []byte) []byte {
	for i := 0; i < len(text); i++ {
		end := cHex.skip(text, i)
		switch {
		case end < len(text) && text[end] == '.' || i > 0 && text[i-1] == '.':
			dst = append(dst, byte(decimal(text[i:end])))
		case end > i:
			var group uint16
			for _, c := range text[i:end] {
				group = group<<4 | uint16(hexDigit(c))
			}
			dst = append(dst, byte(group>>8), byte(group))
		}
		i = end
	}
	return dst
}

func equalNumbers(a, b []byte) bool {
	next := func(number []byte, i int) (int, int) {
		for i < len(number) {
			var c byte
			if c, i = unescapeAt(number, i); strings.IndexByte("-.()", c) < 0 {
				return int(lower(c)), i
			}
		}
		return -1, i
	}
	var x, y, i, j int
	for x == y && x >= 0 {
		x, i = next(a, i)
		y, j = next(b, j)
	}
	return x == y
}

// listRule says how two lists of names and values compare.
type listRule uint8

const (
	sipParams listRule = iota
	sipHeaders
	telParams
)

func (r listRule) agree(a, b []byte) bool {
	return bytes.Equal(a, b) || r.covers(a, b) && r.covers(b, a)
}

// covers reports whether everything in a is matched by b or may be ignored.
func (r listRule) covers(a, b []byte) bool {
	sep := byte(';')
	if r == sipHeaders {
		sep = '&'
	}
	// An index keeps a long list from being searched once per parameter.
	var index map[string]Text
	if bytes.Count(b, []byte{sep}) > 32 {
		index = map[string]Text{}
		for p := range splitParams(b, sep) {
			index[r.key(p)] = p.Value
		}
	}
	for p := range splitParams(a, sep) {
		var other Text
		var found bool
		if index != nil {
			other, found = index[r.key(p)]
		} else {
			other, found = r.find(b, sep, p)
		}
		if found && !r.sameValue(p, other) || !found && !r.ignores(p.Name) {
			return false
		}
	}
	return true
}

// key identifies p in its list. A header may repeat, so its value is part of it.
func (r listRule) key(p Param) string {
	if r == sipHeaders {
		return foldedKey(p.Name, true) + "=" + foldedKey(p.Value, true)
	}
	return foldedKey(p.Name, true)
}

func (r listRule) find(list []byte, sep byte, want Param) (Text, bool) {
	for p := range splitParams(list, sep) {
		if equalEscaped(p.Name, want.Name, true) && (r != sipHeaders || r.sameValue(want, p.Value)) {
			return p.Value, true
		}
	}
	return nil, false
}

func (r listRule) sameValue(p Param, other Text) bool {
	if r == telParams && (p.Name.EqualFold("ext") || p.Name.EqualFold("phone-context") && bytes.HasPrefix(p.Value, []byte("+"))) {
		return equalNumbers(p.Value, other)
	}
	return equalEscaped(p.Value, other, true)
}

// ignores reports whether a name that only one side has makes no difference.
func (r listRule) ignores(name Text) bool {
	for _, needed := range [...]string{"user", "ttl", "method", "maddr", "transport"} {
		if equalEscaped(name, []byte(needed), true) {
			return false
		}
	}
	return r == sipParams
}
