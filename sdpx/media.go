package sdpx

import (
	"bytes"
	"net/netip"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Media is one media section, whose first line is its m= line. It belongs to a
// Session and lasts until that Session's next Parse, Start or Reset.
type Media struct {
	Section
	session *Session
}

// head returns the value of the m= line.
func (m *Media) head() []byte {
	if line := m.find('m'); line != nil {
		return line.text[line.valueAt:]
	}
	return nil
}

// field returns a field of the m= line, counted from 0, and all that follows it.
func (m *Media) field(i int) (field, rest Text) {
	head, from, to := m.head(), 0, 0
	for range i + 1 {
		for from = to; from < len(head) && isSpace(head[from]); {
			from++
		}
		to = skip(head, from, classField)
	}
	return head[from:to], head[to:]
}

// MediaLine returns the value of the m= line. Type, Port, Proto and Formats
// each read one field of it, and work even if another field is malformed.
func (m *Media) MediaLine() (l MediaLine, ok bool) {
	ok = l.read(m.head()).readable()
	return l, ok
}

// Type returns the media type, such as "audio".
func (m *Media) Type() Text {
	typ, _ := m.field(0)
	return view.Cap(typ)
}

// Port returns the port of the m= line.
func (m *Media) Port() (uint16, bool) {
	ports, _ := m.field(1)
	digits, _, _ := cut(ports, '/')
	n, ok := number(digits)
	if !ok || n > maxPort {
		return 0, false
	}
	return uint16(n), true
}

// Proto returns the transport, such as "RTP/AVP".
func (m *Media) Proto() Text {
	proto, _ := m.field(2)
	return view.Cap(proto)
}

// Formats returns the formats of the m= line.
func (m *Media) Formats() List { return view.Cap(m.formats()) }

func (m *Media) formats() List {
	_, rest := m.field(2)
	return trimSpace(rest)
}

// Rejected reports whether the port is 0, which refuses or ends a stream.
func (m *Media) Rejected() bool {
	port, ok := m.Port()
	return ok && port == 0
}

// IsFloor reports whether this is a PoC floor control stream, TBCP or MBCP:
// "m=application <port> udp TBCP" in any case.
func (m *Media) IsFloor() bool {
	const typ, rest = "application ", " udp " + formatTBCP
	if head := m.head(); bytes.HasPrefix(head, []byte(typ)) {
		if _, end, ok := smallNumber(head, len(typ)); ok && string(head[end:]) == rest {
			return true
		}
	}
	return m.isControl(formatTBCP)
}

// isControl reports whether the m= line is "application <port> udp" with this format.
func (m *Media) isControl(name string) bool {
	sc := scanner{data: m.head()}
	if !sc.next().EqualFold("application") || len(sc.next()) == 0 || !sc.next().EqualFold("udp") {
		return false
	}
	for format := sc.next(); len(format) > 0; format = sc.next() {
		if format.EqualFold(name) {
			return true
		}
	}
	return false
}

// IsRTP reports whether the proto names RTP, as RTP/AVP and UDP/TLS/RTP/SAVPF do.
func (m *Media) IsRTP() bool { return m.protoHas("RTP") }

// IsMSRP reports whether the proto names MSRP, as TCP/MSRP and TCP/TLS/MSRP do.
func (m *Media) IsMSRP() bool { return m.protoHas("MSRP") }

func (m *Media) protoHas(layer string) bool {
	for rest := m.Proto(); len(rest) > 0; {
		var part Text
		if part, rest, _ = cut(rest, '/'); part.EqualFold(layer) {
			return true
		}
	}
	return false
}

// Connection returns the c= value that applies to the stream: its own, or else
// the session's.
func (m *Media) Connection() (Connection, bool) {
	if m.session != nil && m.find('c') == nil {
		return m.session.Connection()
	}
	return m.Section.Connection()
}

// AddrPort returns where the stream is received, if its port is readable and
// its connection address is an IP address.
func (m *Media) AddrPort() (netip.AddrPort, bool) {
	c, hasConnection := m.Connection()
	addr, isIP := c.Addr()
	port, hasPort := m.Port()
	if !hasConnection || !isIP || !hasPort {
		return netip.AddrPort{}, false
	}
	return netip.AddrPortFrom(addr, port), true
}

// Direction returns the direction that applies to the stream: its own, or else
// the session's, or else SendRecv.
func (m *Media) Direction() Direction {
	d, stated := m.statedDirection()
	if !stated && m.session != nil {
		return m.session.Direction()
	}
	return d
}

// RTPMap returns the a=rtpmap of a payload type.
func (m *Media) RTPMap(payloadType uint8) (RTPMap, bool) {
	for line := range m.Attrs(AttrRTPMap) {
		var r RTPMap
		if r.read(line.AttrValue()).readable() && r.PayloadType == payloadType {
			return r, true
		}
	}
	return RTPMap{}, false
}

// PayloadType returns the payload type of the first a=rtpmap that names the given
// encoding, such as "AMR", in any case.
func (m *Media) PayloadType(encoding string) (uint8, bool) {
	for line := range m.Attrs(AttrRTPMap) {
		var r RTPMap
		if r.parse(line.AttrValue()).readable() && r.Encoding.EqualFold(encoding) {
			return r.PayloadType, true
		}
	}
	return 0, false
}

// Fmtp returns the a=fmtp parameters of a format, such as "97".
func (m *Media) Fmtp(format string) (Params, bool) {
	for line := range m.Attrs(AttrFmtp) {
		var f Fmtp
		if f.parse(line.AttrValue()).readable() && f.Format.EqualFold(format) {
			return view.Cap(f.Params), true
		}
	}
	return nil, false
}

// TBCP returns the parameters of a=fmtp:TBCP, and whether there is such a line.
// A malformed parameter does not keep the others from being read.
func (m *Media) TBCP() (p TBCPParams, ok bool) {
	params, ok := m.Fmtp(formatTBCP)
	_ = p.parse(params) // Session.Errors reports the fault
	return p, ok
}

// RTCP returns the stream's a=rtcp.
func (m *Media) RTCP() (r RTCP, ok bool) {
	ok = r.read(m.attrValue(AttrRTCP)).readable()
	return r, ok
}

// Ptime returns the stream's a=ptime.
func (m *Media) Ptime() (p Ptime, ok bool) {
	ok = p.parse(m.attrValue(AttrPtime)).readable()
	return p, ok
}

// MaxPtime returns the stream's a=maxptime.
func (m *Media) MaxPtime() (p Ptime, ok bool) {
	ok = p.parse(m.attrValue(AttrMaxPtime)).readable()
	return p, ok
}

// Label returns the stream's a=label.
func (m *Media) Label() (Text, bool) {
	var l Label
	ok := l.parse(m.attrValue(AttrLabel)).readable()
	return Text(l), ok
}

// FloorID returns the stream's first a=floorid.
func (m *Media) FloorID() (f FloorID, ok bool) {
	ok = f.read(m.attrValue(AttrFloorID)).readable()
	return f, ok
}

// UPCC returns the stream's a=upcc.
func (m *Media) UPCC() (u UPCC, ok bool) {
	ok = u.parse(m.attrValue(AttrUPCC)).readable()
	return u, ok
}

// Path returns the stream's a=path.
func (m *Media) Path() (p Path, ok bool) {
	ok = p.parse(m.attrValue(AttrPath)).readable()
	return p, ok
}

// AcceptTypes returns the stream's a=accept-types.
func (m *Media) AcceptTypes() (t MediaTypes, ok bool) {
	ok = t.parse(m.attrValue(AttrAcceptTypes)).readable()
	return t, ok
}

// AcceptWrappedTypes returns the stream's a=accept-wrapped-types.
func (m *Media) AcceptWrappedTypes() (t MediaTypes, ok bool) {
	ok = t.parse(m.attrValue(AttrAcceptWrappedTypes)).readable()
	return t, ok
}

// MaxSize returns the stream's a=max-size.
func (m *Media) MaxSize() (n MaxSize, ok bool) {
	ok = n.parse(m.attrValue(AttrMaxSize)).readable()
	return n, ok
}
