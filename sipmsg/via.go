package sipmsg

import (
	"bytes"
	"math"
)

// Via is one hop of a Via header. Its fields are views into the parsed text.
type Via struct {
	Protocol  Text // Append writes SIP if this is empty
	Version   Text // Append writes 2.0 if this is empty
	Transport Text
	Host      Text // an IPv6 address keeps its brackets
	Params    Params
	Branch    Text
	Received  Text
	Port      uint16
	HasPort   bool
	RPort     uint16 // 0 where rport has no value, as in a request (RFC 3581)
	HasRPort  bool

	parsedBranch, parsedReceived, parsedRPort bool
}

// readPlain reads the usual Via without the cost of a cursor: a transport of three
// letters, a host, any port, and only a branch. Otherwise it changes nothing.
func (v *Via) readPlain(s *scanner) bool {
	const hostAt, prefix = len("SIP/2.0/UDP "), ";branch="
	b := s.b[s.i:]
	if len(b) < hostAt || string(b[:8]) != "SIP/2.0/" || cToken&classes[b[8]]&classes[b[9]]&classes[b[10]] == 0 || b[11] != ' ' {
		return false
	}
	hostEnd, ok := scanHost(b, hostAt)
	port, paramsAt := uint64(0), hostEnd
	if byteAt(b, hostEnd) == ':' {
		port, paramsAt = scanDecimal(b, hostEnd+1)
	}
	branchAt := paramsAt + len(prefix)
	if !ok || paramsAt == hostEnd+1 || port > math.MaxUint16 || branchAt >= len(b) || string(b[paramsAt:branchAt]) != prefix {
		return false
	}
	end := cToken.skipLong(b, branchAt)
	if end == branchAt || end < len(b) && b[end] != ',' {
		return false
	}
	v.Protocol, v.Version, v.Transport, v.Host = b[:3:3], b[4:7:7], b[8:11:11], b[hostAt:hostEnd:hostEnd]
	v.Params, v.Branch = b[paramsAt:end:end], b[branchAt:end:end]
	v.Port, v.HasPort, v.parsedBranch = uint16(port), paramsAt > hostEnd, true
	s.i += end
	return true
}

func (v *Via) read(s *scanner) bool { return v.readPlain(s) || v.readUnusual(s) }

func (v *Via) readUnusual(s *scanner) bool {
	if !v.readProtocol(s) {
		return false
	}
	hostAt := s.i
	if !s.host(&v.Host) {
		return false
	}
	if s.peek() != ';' && s.separator(':') {
		if v.HasPort = s.port(&v.Port, hostAt); !v.HasPort {
			return false
		}
	}
	var p paramReader
	for s.param(&p) {
		switch {
		case p.is("branch"):
			v.Branch, v.parsedBranch = s.expect(&p, p.token), true
		case p.is("received"):
			v.Received, v.parsedReceived = s.expect(&p, isIP(p.Value)), true
		case p.is("rport"):
			v.HasRPort, v.parsedRPort = true, true
			if p.Value != nil {
				port, _ := s.numberParam(&p, math.MaxUint16)
				v.RPort = uint16(port)
			}
		default:
			s.checkRouting(&p)
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *Via) readProtocol(s *scanner) bool {
	from := s.i
	if rest := s.b[from:]; len(rest) > 8 && string(rest[:8]) == "SIP/2.0/" && rest[8] > ' ' {
		v.Protocol, v.Version = rest[:3:3], rest[4:7:7]
		s.i += 8
	} else {
		if v.Protocol = s.run(cToken); len(v.Protocol) == 0 || !s.separator('/') {
			return s.failWord(ErrVia, from)
		}
		if v.Version = s.run(cToken); len(v.Version) == 0 || !s.separator('/') {
			return s.failWord(ErrVia, from)
		}
	}
	v.Transport = s.run(cToken)
	return len(v.Transport) > 0 && s.skipSpace() || s.failWord(ErrVia, from)
}

// put writes the Via that readPlain reads.
func (v *Via) put(p *window, at uint8) (end uint8, ok bool) {
	t := v.Transport
	if len(v.Protocol) > 0 && !v.Protocol.Equal("SIP") || len(v.Version) > 0 && !v.Version.Equal("2.0") ||
		len(t) != 3 || cToken&classes[t[0]]&classes[t[1]]&classes[t[2]] == 0 ||
		v.HasRPort || v.RPort != 0 || len(v.Received) > 0 || len(v.Params) > 0 && !isOnlyParam(v.Params, ";branch=", v.Branch) {
		return 0, false
	}
	at = p.literal(at, "SIP/2.0/")
	p.put4(at, &[4]byte{t[0], t[1], t[2], ' '})
	if at, ok = p.host(at+4, v.Host); !ok {
		return 0, false
	}
	if v.HasPort || v.Port != 0 {
		at = p.number(p.char(at, ':'), uint32(v.Port))
	}
	end, c := p.put(p.literal(at, ";branch="), v.Branch)
	return end, c&cToken != 0
}

func (v *Via) write(w *writer) {
	w.protocolPart(v.Protocol, "SIP")
	w.protocolPart(v.Version, "2.0")
	w.token(v.Transport, ErrVia)
	w.char(' ')
	w.hostPort(v.Host, v.Port, v.HasPort)
	rport := numberField("rport", uint32(v.RPort), v.HasRPort, v.parsedRPort)
	if v.RPort == 0 {
		rport.form = formFlag
	}
	w.params(v.Params,
		textField("branch", formToken, v.Branch, v.parsedBranch),
		textField("received", formIP, v.Received, v.parsedReceived), rport)
}

func (w *writer) protocolPart(part Text, usual string) {
	if len(part) == 0 {
		w.literal(usual)
	} else {
		w.token(part, ErrVia)
	}
	w.char('/')
}

// Warning is one value of a Warning header. Its fields are views into the parsed
// text.
type Warning struct {
	Code  int
	Agent Text // a host with an optional port, or a pseudonym
	Text  Text // with its quotes; see AppendUnquoted and AppendQuoted
}

func (v *Warning) read(s *scanner) bool {
	from := s.i
	code := s.run(cDigit)
	if len(code) != 3 || !s.singleSpace() {
		return s.failWord(ErrWarning, from)
	}
	v.Code, from = int(decimal(code)), s.i
	if v.Agent = s.run(cToken | cHost); !isWarnAgent(v.Agent) || !s.skipSpace() {
		return s.failWord(ErrWarning, from)
	}
	return s.quoted(&v.Text)
}

// singleSpace takes one SP, or a fold, which stands for one.
func (s *scanner) singleSpace() bool {
	return foldAt(s.b, s.i) > 0 && s.skipSpace() || s.take(' ')
}

func isWarnAgent(b []byte) bool {
	end, ok := scanHost(b, 0)
	if !ok || end == len(b) {
		return ok || cToken.all(b)
	}
	port, found := bytes.CutPrefix(b[end:], []byte(":"))
	return found && cDigit.all(port) && decimal(port) <= math.MaxUint16
}

func (v *Warning) write(w *writer) {
	w.require(v.Code >= 0 && v.Code <= 999, ErrRange)
	w.b = append(w.b, byte('0'+v.Code/100), byte('0'+v.Code/10%10), byte('0'+v.Code%10), ' ')
	w.checked(v.Agent, isWarnAgent(v.Agent), ErrWarning)
	w.char(' ')
	w.quoted(v.Text)
}
