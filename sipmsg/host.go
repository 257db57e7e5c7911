package sipmsg

import "math"

// host reads a host name, an IPv4 address or an IPv6 reference.
func (s *scanner) host(t *Text) bool {
	from := s.i
	end, ok := scanHost(s.b, from)
	if ok {
		s.i, *t = end, s.b[from:end]
		return true
	}
	return s.failHost(from)
}

func (s *scanner) failHost(from int) bool {
	to := from
	for to < len(s.b) && (cHost | cToken).has(s.b[to]) {
		to++
	}
	if to == from {
		to = min(from+1, len(s.b))
	}
	return s.fail(ErrHost, from, to)
}

// port reads the digits after the colon of the host that starts at hostAt.
func (s *scanner) port(port *uint16, hostAt int) bool {
	from := s.i
	n := decimal(s.run(cDigit))
	if s.i > from && n <= math.MaxUint16 && !cToken.has(s.peek()) && s.peek() != ':' {
		*port = uint16(n)
		return true
	}
	if end := cHex.skip(s.b, from); end < len(s.b) && s.b[end] == ':' {
		return s.failHost(hostAt) // an IPv6 address without its brackets
	}
	return s.failWord(ErrPort, from)
}

// scanHost returns the end of the host that starts at b[i].
func scanHost(b []byte, i int) (end int, ok bool) {
	if i < len(b) && b[i] == '[' {
		end, ok = scanIPv6(b, i+1)
		return end + 1, ok && end < len(b) && b[end] == ']'
	}
	from, label := i, i
	for {
		next := cAlnum.skip(b, i)
		if next == i {
			return i, false
		}
		for i = next; i < len(b) && b[i] == '-'; {
			i++
		}
		if i > next {
			continue
		}
		if i == len(b) || b[i] != '.' {
			break
		}
		if i++; i == len(b) || !cAlnum.has(b[i]) {
			break
		}
		label = i
	}
	if i < len(b) && (b[i] >= 0x80 || cToken.has(b[i])) {
		return i, false
	}
	if cDigit.has(b[label]) {
		end, ok = scanIPv4(b, from)
		return i, ok && end == i
	}
	return i, true
}

func scanIPv4(b []byte, i int) (end int, ok bool) {
	for part := 1; ; part++ {
		end = cDigit.skip(b, i)
		if end == i || end > i+3 || decimal(b[i:end]) > math.MaxUint8 {
			return end, false
		}
		if part == 4 || end == len(b) || b[end] != '.' {
			return end, part == 4
		}
		i = end + 1
	}
}

func scanIPv6(b []byte, i int) (end int, ok bool) {
	groups, elided := 0, false
	for {
		colons := i
		for i < len(b) && b[i] == ':' {
			i++
		}
		colons = i - colons
		if colons > 3 || colons > 1 && elided || colons == 1 && groups == 0 {
			return i, false
		}
		elided = elided || colons > 1
		end = cHex.skip(b, i)
		if end < len(b) && b[end] == '.' {
			// RFC 5118 4.10 asks receivers to tolerate ":::" before an IPv4 tail.
			end, ok = scanIPv4(b, i)
			groups += 2
			break
		}
		if end == i {
			ok = colons == 2
			break
		}
		groups++
		ok = end <= i+4 && colons < 3
		if i = end; !ok || i == len(b) || b[i] != ':' {
			break
		}
	}
	return end, ok && (groups == 8 && !elided || groups < 8 && elided)
}

func isHost(b []byte) bool {
	end, ok := scanHost(b, 0)
	return ok && end == len(b)
}

// isIP accepts an IPv6 address with or without brackets, as RFC 5118 4.5 asks
// for the received parameter.
func isIP(b []byte) bool {
	if len(b) > 0 && b[0] == '[' {
		return isHost(b)
	}
	end, ok := scanIPv4(b, 0)
	if !ok {
		end, ok = scanIPv6(b, 0)
	}
	return ok && end == len(b)
}
