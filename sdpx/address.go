package sdpx

import (
	"net/netip"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Connection is the value of a c= line. Its views point into the parsed bytes.
type Connection struct {
	NetType  Text // "IN"
	AddrType Text // "IP4" or "IP6"; the address of any other type is not checked
	Address  Text // an IP address or a domain name, without the multicast suffix
	TTL      uint8
	HasTTL   bool
	Count    uint32 // the number of multicast addresses, or 0 if it is not stated
}

// Parse reads a value such as "IN IP6 2001:db8::1".
func (c *Connection) Parse(data []byte) error {
	if e := c.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (c *Connection) parse(data []byte) Error {
	if c.readPlain(data) {
		return Error{}
	}
	sc := scanner{data: data}
	if e := c.scan(&sc, ErrConnection, true); e.Kind != 0 {
		return e
	}
	return sc.end(ErrConnection)
}

// scan reads the three fields that end c=, o= and a=rtcp.
func (c *Connection) scan(sc *scanner, kind ErrorKind, multicast bool) Error {
	*c = Connection{}
	if c.NetType = sc.next(); !sc.is(classToken) {
		return sc.fail(kind)
	}
	if c.AddrType = sc.next(); !sc.is(classToken) {
		return sc.fail(kind)
	}
	c.Address = sc.next()
	bad := c.addressKind()
	switch {
	case len(c.Address) == 0 || bad == 0 && !sc.is(classVisible):
		return sc.fail(kind)
	case bad == 0:
		return Error{}
	}
	var suffix []byte
	if multicast && !sc.is(classHost) {
		host, _, _ := cut(c.Address, '/')
		c.Address, suffix = host, c.Address[len(host):]
	}
	addr, isIP := parseIP(c.Address)
	switch {
	case sc.more() && (!isIP || continuesAddress(c.Address, trimSpace(sc.data[sc.to:]))):
		return sc.failAt(bad, trimSpace(sc.data[sc.from:]))
	case !isIP && !isDomain(c.Address):
		return sc.failAt(bad, c.Address)
	case isIP && addr.Is4() != (bad == ErrIP4Address):
		return sc.failAt(ErrAddressFamily, c.Address)
	case multicast && !c.readSuffix(suffix, addr, bad == ErrIP4Address):
		return sc.fail(ErrMulticast)
	}
	return Error{}
}

// continuesAddress tells an IPv6 address with a space in it from a surplus field.
func continuesAddress(address, rest []byte) bool {
	_, _, restHasColon := cut(rest, ':')
	return restHasColon || address[len(address)-1] == ':'
}

// addressKind returns the kind for a bad address of c's type, or 0 if addresses
// of that type are unknown to this package.
func (c *Connection) addressKind() ErrorKind {
	switch {
	case !c.NetType.EqualFold("IN") || len(c.AddrType) != 3 || !c.AddrType[:2].EqualFold("IP"):
		return 0
	case c.AddrType[2] == '4':
		return ErrIP4Address
	case c.AddrType[2] == '6':
		return ErrIP6Address
	}
	return 0
}

// readSuffix reads "/ttl/count" by RFC 4566 5.7. A domain name, for which addr
// is invalid, may stand for either a unicast or a multicast address.
func (c *Connection) readSuffix(suffix []byte, addr netip.Addr, ip4 bool) bool {
	if len(suffix) == 0 {
		return !ip4 || !addr.IsMulticast()
	}
	if addr.IsValid() && !addr.IsMulticast() {
		return false
	}
	rest := suffix[1:]
	if ip4 {
		digits, after, hasCount := cut(rest, '/')
		ttl, ok := number(digits)
		if !ok || ttl > 255 {
			return false
		}
		c.TTL, c.HasTTL, rest = uint8(ttl), true, after
		if !hasCount {
			return true
		}
	}
	var ok bool
	c.Count, ok = count(rest)
	return ok
}

// Addr returns the address, if it is an IP address and not a name.
func (c Connection) Addr() (netip.Addr, bool) { return parseIP(c.Address) }

// Append appends the value to dst, or refuses one that would not read back.
func (c Connection) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, c.NetType, c.AddrType, c.Address)
	start := len(dst)
	dst = c.appendTo(dst)
	var back Connection
	e := back.parse(dst[start:])
	return finish(dst, start, e, back.sameShape(c), ErrConnection)
}

func (c Connection) appendTo(dst []byte) []byte {
	dst = appendFields(dst, c.NetType, c.AddrType, c.Address)
	if c.statesTTL() {
		dst = strconv.AppendUint(append(dst, '/'), uint64(c.TTL), 10)
	}
	if c.Count > 0 {
		dst = strconv.AppendUint(append(dst, '/'), uint64(c.Count), 10)
	}
	return dst
}

func (c Connection) sameShape(d Connection) bool {
	return len(c.NetType) == len(d.NetType) && len(c.Address) == len(d.Address) && c.statesTTL() == d.statesTTL()
}

func (c Connection) statesTTL() bool { return c.HasTTL || c.TTL != 0 }

// isDomain is lenient, since the grammar admits any extension address. It only
// refuses what is plainly a failed IP address or no name at all.
func isDomain(name []byte) bool {
	if !is(name, classHost) {
		return false
	}
	for _, c := range name {
		if c != '.' && c-'0' > 9 {
			return true
		}
	}
	return false
}

// parseIP stands in for netip.ParseAddr, which needs a string, allocates its
// errors and accepts zones.
func parseIP(text []byte) (netip.Addr, bool) {
	if ip, ok := parseIP4(text); ok {
		return netip.AddrFrom4(ip), true
	}
	if ip, ok := parseIP6(text); ok {
		return netip.AddrFrom16(ip), true
	}
	return netip.Addr{}, false
}

func parseIP4(text []byte) (ip [4]byte, ok bool) {
	part, value, digits := 0, 0, 0
	for _, c := range text {
		switch {
		case c-'0' <= 9 && (digits == 0 || value > 0):
			if value, digits = value*10+int(c-'0'), digits+1; value > 255 {
				return ip, false
			}
			ip[part] = byte(value)
		case c == '.' && digits > 0 && part < 3:
			part, value, digits = part+1, 0, 0
		default:
			return ip, false
		}
	}
	return ip, part == 3 && digits > 0
}

func parseIP6(text []byte) (ip [16]byte, ok bool) {
	size, gap := 0, -1
	if len(text) >= 2 && text[0] == ':' && text[1] == ':' {
		text, gap = text[2:], 0
	}
	for len(text) > 0 {
		// The grammar of RFC 4566 puts a third colon between "::" and an IPv4 tail.
		extraColon := gap == size && text[0] == ':'
		group, n := hexGroup(text)
		if extraColon || n < len(text) && text[n] == '.' {
			if extraColon {
				text = text[1:]
			}
			tail, ok := parseIP4(text)
			if !ok || size > 12 {
				return ip, false
			}
			size += copy(ip[size:], tail[:])
			break
		}
		if n == 0 || size == 16 {
			return ip, false
		}
		ip[size], ip[size+1] = byte(group>>8), byte(group)
		size += 2
		if text = text[n:]; len(text) == 0 {
			break
		}
		if text[0] != ':' || len(text) == 1 {
			return ip, false
		}
		if text = text[1:]; text[0] == ':' && gap < 0 {
			text, gap = text[1:], size
		}
	}
	if gap < 0 || size == 16 {
		return ip, gap < 0 && size == 16
	}
	copy(ip[16-size+gap:], ip[gap:size])
	clear(ip[gap : 16-size+gap])
	return ip, true
}

// hexGroup reads up to four hex digits and says how many there were.
func hexGroup(text []byte) (group uint16, n int) {
	for ; n < 4 && n < len(text); n++ {
		switch c := text[n]; {
		case c-'0' <= 9:
			group = group<<4 | uint16(c-'0')
		case (c|0x20)-'a' < 6:
			group = group<<4 | uint16((c|0x20)-'a'+10)
		default:
			return group, n
		}
	}
	return group, n
}
