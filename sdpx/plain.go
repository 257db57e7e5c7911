package sdpx

// The readers in this file take the usual spelling of the commonest values in one
// pass, without a scanner. They report no fault: given anything else they return
// false, and the value's parse method reads it afresh.

// skip returns the index of the first byte from i on that is not in class.
func skip(data []byte, i int, class uint16) int {
	for uint(i) < uint(len(data)) && classes[data[i]]&class != 0 {
		i++
	}
	return i
}

// byteAt returns data[i], or 0 if there is none.
func byteAt(data []byte, i int) byte {
	if uint(i) < uint(len(data)) {
		return data[i]
	}
	return 0
}

// fieldEnd returns the end of the bytes of class from i on, if there are some and
// sep follows them. Otherwise it returns len(data), at which every reader fails.
func fieldEnd(data []byte, i int, class uint16, sep byte) int {
	if end := skip(data, i, class); end > i && byteAt(data, end) == sep {
		return end
	}
	return len(data)
}

// smallNumber reads the number at data[i]. It is not ok without digits or with over nine.
func smallNumber(data []byte, i int) (n uint32, end int, ok bool) {
	for end = i; uint(end) < uint(len(data)) && data[end]-'0' <= 9; end++ {
		n = n*10 + uint32(data[end]-'0')
	}
	return n, end, uint(end-i-1) < 9
}

// joinedEnd returns the end of the tokens from i on that are joined by single seps,
// or -1 if one is empty.
func joinedEnd(data []byte, i int, sep byte) int {
	for {
		end := skip(data, i, classToken)
		if end == i {
			return -1
		}
		if byteAt(data, end) != sep {
			return end
		}
		i = end + 1
	}
}

func (l *MediaLine) readPlain(data []byte) bool {
	typeEnd := fieldEnd(data, 0, classToken, ' ')
	port, portEnd, ok := smallNumber(data, typeEnd+1)
	if !ok || port > maxPort || byteAt(data, portEnd) != ' ' {
		return false
	}
	protoEnd := joinedEnd(data, portEnd+1, '/')
	if byteAt(data, protoEnd) != ' ' || joinedEnd(data, protoEnd+1, ' ') != len(data) {
		return false
	}
	l.Type, l.Proto, l.Formats = data[:typeEnd], data[portEnd+1:protoEnd], data[protoEnd+1:]
	l.Port, l.PortCount = uint16(port), 0
	return true
}

func (b *Bandwidth) readPlain(data []byte) bool {
	colon := fieldEnd(data, 0, classToken, ':')
	n, end, ok := smallNumber(data, colon+1)
	if ok = ok && end == len(data); ok {
		b.Type, b.Value = data[:colon], uint64(n)
	}
	return ok
}

func (r *RTPMap) readPlain(data []byte) bool {
	payloadType, space, typeOK := smallNumber(data, 0)
	slash := fieldEnd(data, space+1, classToken, '/')
	rate, end, rateOK := smallNumber(data, slash+1)
	if !typeOK || payloadType > maxPayloadType || byteAt(data, space) != ' ' || !rateOK || end != len(data) {
		return false
	}
	r.PayloadType, r.Encoding, r.ClockRate, r.Params = uint8(payloadType), data[space+1:slash], rate, nil
	return true
}

// plainAddressAt is where the address starts in what isPlainConnection accepts.
const plainAddressAt = len("IN IP4 ")

// isPlainConnection accepts the network type, the address type and an IP address
// that needs no TTL.
func isPlainConnection(data []byte) bool {
	if len(data) <= plainAddressAt {
		return false
	}
	switch string(data[:plainAddressAt]) {
	case "IN IP4 ":
		ip, ok := parseIP4(data[plainAddressAt:])
		return ok && ip[0] < 224
	case "IN IP6 ":
		return isPlainIP6(data[plainAddressAt:])
	}
	return false
}

// isPlainIP6 accepts an IPv6 address that starts and ends with a group.
func isPlainIP6(text []byte) bool {
	groups, elided := 1, false
	for i := 0; ; groups++ {
		end := skip(text, i, classHex)
		if end == i || end > i+4 {
			return false
		}
		if byteAt(text, end) != ':' {
			return end == len(text) && (groups == 8 && !elided || groups < 8 && elided)
		}
		if i = end + 1; !elided && byteAt(text, i) == ':' {
			i, elided = i+1, true
		}
	}
}

func (c *Connection) readPlain(data []byte) bool {
	if !isPlainConnection(data) {
		return false
	}
	c.NetType, c.AddrType, c.Address = data[:2], data[3:6], data[plainAddressAt:]
	c.TTL, c.HasTTL, c.Count = 0, false, 0
	return true
}

func (o *Origin) readPlain(data []byte) bool {
	userEnd := fieldEnd(data, 0, classVisible, ' ')
	idEnd := fieldEnd(data, userEnd+1, classDigit, ' ')
	versionEnd := fieldEnd(data, idEnd+1, classDigit, ' ')
	if versionEnd == len(data) || !isPlainConnection(data[versionEnd+1:]) {
		return false
	}
	rest := data[versionEnd+1:]
	o.Username, o.SessionID, o.Version = data[:userEnd], data[userEnd+1:idEnd], data[idEnd+1:versionEnd]
	o.NetType, o.AddrType, o.Address = rest[:2], rest[3:6], rest[plainAddressAt:]
	return true
}

// readPlain takes known parameters with one digit each, joined by ";" or "; ".
func (p *TBCPParams) readPlain(data []byte) bool {
	*p = TBCPParams{Raw: data}
	for rest := data; ; {
		key := plainTBCPKey(rest)
		if key < 0 {
			return false
		}
		rest = rest[len(tbcpKeys[key])+1:]
		if rest[0]-'0' > 9 || p.store(key, uint64(rest[0]-'0')) != 0 {
			return false
		}
		if len(rest) < 3 || rest[1] != ';' {
			return len(rest) == 1
		}
		if rest = rest[2:]; rest[0] == ' ' {
			rest = rest[1:]
		}
	}
}

// plainTBCPKey returns the key whose name starts text, with "=" and more after it, or -1.
func plainTBCPKey(text []byte) int {
	for key, name := range &tbcpKeys {
		if n := len(name); n+1 < len(text) && text[n] == '=' && string(text[:n]) == name {
			return key
		}
	}
	return -1
}
