package sdpx

import (
	"slices"
	"strconv"
)

// AddMedia adds a stream, such as ("message", 2855, "TCP/MSRP", "*"). For an RTP
// stream, leave the formats out and call AddCodec: Append refuses a stream with none.
func (s *Session) AddMedia(mediaType string, port uint16, proto string, formats ...string) *Media {
	m := s.newMedia()
	if !m.start(mediaType, port, proto, formats...) {
		s.DelMedia(m)
		s.refuse(ErrMedia)
	}
	return m
}

// start empties m and writes its m= line, unless that would break the grammar.
func (m *Media) start(mediaType string, port uint16, proto string, formats ...string) bool {
	m.reset()
	buf := append(append(m.begin("m="), mediaType...), ' ')
	buf = append(append(strconv.AppendUint(buf, uint64(port), 10), ' '), proto...)
	ok := is(mediaType, classToken) && isProto(proto)
	for _, format := range formats {
		buf = append(append(buf, ' '), format...)
		ok = ok && is(format, classToken)
	}
	if !ok {
		return false
	}
	m.buf, m.Lines, m.noFormat = buf, append(m.Lines, Line{}), len(formats) == 0
	m.Lines[0].set(buf, endCRLF)
	return true
}

// AddFloor adds a floor control stream, "m=application <port> udp TBCP", with an
// a=fmtp:TBCP line unless params is empty.
func (s *Session) AddFloor(port uint16, params TBCPParams) *Media {
	m := s.AddMedia("application", port, "udp", formatTBCP)
	m.SetTBCP(params)
	return m
}

// CopyMedia adds a copy of a stream of any Session. A server can build its own
// offer from copies of the streams that it was offered.
func (s *Session) CopyMedia(src *Media) *Media {
	m := s.newMedia()
	m.copyFrom(&src.Section)
	return m
}

// RejectMedia adds the stream that refuses an offered one: its m= line alone,
// with port 0 (RFC 3264 6).
func (s *Session) RejectMedia(offered *Media) {
	m := s.newMedia()
	m.buf = appendFields(m.begin("m="), offered.Type(), []byte("0"), offered.Proto(), offered.Formats())
	m.Lines = append(m.Lines, Line{})
	m.Lines[0].set(m.buf, endCRLF)
	if e := m.Lines[0].check(); e.Kind != 0 && e.Kind != ErrSpace {
		m.refuse(e.Kind)
	}
}

// DelMedia removes a stream. Within a session that is under way, refuse a
// stream with SetPort(0) instead (RFC 3264 8.2).
func (s *Session) DelMedia(m *Media) {
	if i := slices.Index(s.Media, m); i >= 0 {
		s.Media = slices.Delete(s.Media, i, i+1)
	}
}

// editHead returns the m= line and one of its fields, counted from 0. It refuses
// the edit, and returns no line, if there is no such field.
func (m *Media) editHead(i int) (*Line, Text) {
	field, _ := m.field(i)
	if len(field) == 0 {
		m.refuse(ErrMedia)
		return nil, nil
	}
	return m.find('m'), field
}

// SetPort changes the port of the m= line. It leaves any a=rtcp as it is.
func (m *Media) SetPort(port uint16) {
	if line, ports := m.editHead(1); line != nil {
		old, _, _ := cut(ports, '/')
		m.splice(line, old, strconv.AppendUint(make([]byte, 0, 5), uint64(port), 10))
	}
}

// SetRTCPPort sets a=rtcp to a port on the stream's connection address.
func (m *Media) SetRTCPPort(port uint16) {
	buf := strconv.AppendUint(m.begin("a=rtcp:"), uint64(port), 10)
	m.put(buf, func(l Line) bool { return l.attr == AttrRTCP })
}

// AddCodec adds a payload type to the m= line, with its a=rtpmap and, unless
// params is empty, its a=fmtp. The encoding is as in a=rtpmap: "AMR/8000" or
// "L16/16000/2". A payload type that the stream has already is redefined.
func (m *Media) AddCodec(payloadType uint8, encoding, params string) {
	addCodec(m, payloadType, encoding, params)
}

func addCodec[T chars](m *Media, payloadType uint8, encoding string, params T) {
	head, _ := m.editHead(2)
	if head == nil {
		return
	}
	format := strconv.AppendUint(make([]byte, 0, 3), uint64(payloadType), 10)
	rtpmap, ok := m.commit(append(append(append(m.begin("a=rtpmap:"), format...), ' '), encoding...))
	var fmtp Line
	if ok && len(params) > 0 {
		fmtp, ok = m.commit(append(append(append(m.begin("a=fmtp:"), format...), ' '), params...))
	}
	if !ok {
		return
	}
	if m.noFormat = false; !contains(m.Formats(), format) {
		m.splice(head, head.text[len(head.text):], []byte(" "), format)
	}
	m.Lines = slices.DeleteFunc(m.Lines, func(l Line) bool { return string(l.Format()) == string(format) })
	m.insert(rtpmap)
	if len(params) > 0 {
		m.insert(fmtp)
	}
}

// maxFormatsSize bounds the work of matching each line against each format. All
// 128 payload types together take a tenth of it.
const maxFormatsSize = 4096

// KeepFormats removes from the m= line the formats for which keep is false, and
// with them their a=rtpmap and a=fmtp lines. The stream is unchanged while keep
// runs. It reports whether any format was kept; if none was, it changes nothing,
// because even a refused stream must list one (RFC 3264 6). It refuses a list
// of more than 4096 bytes.
func (m *Media) KeepFormats(keep func(format Text) bool) bool {
	formats, start := m.formats(), len(m.buf)
	if len(formats) > maxFormatsSize {
		m.refuse(ErrTooMany)
		return false
	}
	buf := m.buf
	for format := range formats.All() {
		if keep(format) {
			buf = append(append(buf, ' '), format...)
		}
	}
	if len(buf) == start {
		return false
	}
	m.buf = buf
	kept := List(buf[start+1:])
	m.splice(m.find('m'), formats, kept)
	m.Lines = slices.DeleteFunc(m.Lines, func(l Line) bool {
		format := l.Format()
		return contains(formats, format) && !contains(kept, format)
	})
	return true
}

// SetTBCP sets the a=fmtp:TBCP line, or removes it if params is empty.
func (m *Media) SetTBCP(params TBCPParams) {
	m.setControlParams(formatTBCP, params.Append, ErrTBCPParam)
}

// setControlParams sets or removes the a=fmtp line of a floor control format.
func (m *Media) setControlParams(format string, appendParams func([]byte) ([]byte, error), refusal ErrorKind) {
	isOwn := func(l Line) bool { return l.attr == AttrFmtp && l.Format().EqualFold(format) }
	prefix := append(append(m.begin("a=fmtp:"), format...), ' ')
	switch buf, err := appendParams(prefix); {
	case err != nil:
		m.refuse(refusal)
	case len(buf) == len(prefix):
		m.buf = buf[:len(m.buf)] // keeps any growth for next time
		m.Lines = slices.DeleteFunc(m.Lines, isOwn)
	default:
		m.put(buf, isOwn)
	}
}
