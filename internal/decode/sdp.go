package decode

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// description is what a session description says, whichever message it is in.
type description struct {
	text     []byte
	session  sdpx.Session
	faults   []sdpx.Error
	attrs    Attrs
	streams  []Stream
	profiles model.Profiles
}

func (d *description) read(text []byte) {
	d.text, d.faults, d.streams = text, d.faults[:0], d.streams[:0]
	_ = d.session.Parse(text) // Errors yields it too
	for e := range d.session.Errors() {
		d.faults = append(d.faults, e)
		if StartsSecondSDP(text, e) {
			break // every line after it is out of place for that one reason
		}
	}
	d.attrs = attrsOf(&d.session.Section)
	d.profiles = 0
	if d.attrs.Has(sdpx.AttrQoE) {
		d.profiles = model.PoC
	}
	for i, media := range d.session.Media {
		d.streams = extend(d.streams)
		s := &d.streams[i]
		s.read(media)
		d.profiles |= s.profiles()
	}
}

// StartsSecondSDP reports whether e, a fault of text, is a second v= line.
func StartsSecondSDP(text []byte, e sdpx.Error) bool {
	return e.Kind == sdpx.ErrRepeated && bytes.HasPrefix(text[e.Offset:], []byte("v="))
}

func (m *Message) decodeSDP(p *Part) {
	p.Hash = m.bodies.hash
	if p.Depth > 0 || p.Hash == 0 {
		p.Hash = Sum(p.Body)
	}
	d := m.descriptionOf(p)
	p.SDP, p.SessionAttrs, p.Streams, p.parsed = &d.session, d.attrs, d.streams, d.text
	m.Profiles |= d.profiles
	for _, e := range d.faults {
		if !m.excusesSDP(p, e) {
			p.SDPFaults = append(p.SDPFaults, e)
		}
	}
}

// excusesSDP reports whether pasting, a cut or a multipart boundary explains e.
func (m *Message) excusesSDP(p *Part, e sdpx.Error) bool {
	rest := p.Body[e.Offset+e.Length:]
	switch e.Kind {
	case sdpx.ErrTooMany:
		return false
	case sdpx.ErrNoLineEnd:
		return m.Pasted || p.Cut || p.Depth > 0
	case sdpx.ErrNoConnection, sdpx.ErrNoConnectionRejected, sdpx.ErrNoTiming, sdpx.ErrEmpty:
		return p.Cut
	case sdpx.ErrBlankLine:
		// Without a usable Content-Length, the body takes in any line ends after it.
		return (m.Pasted || m.Broken.Has(sipmsg.HeaderContentLength)) && len(bytes.TrimLeft(rest, " \t\r\n")) == 0
	case sdpx.ErrSpace:
		if m.Pasted && (len(rest) == 0 || rest[0] == '\r' || rest[0] == '\n') {
			return true
		}
	case sdpx.ErrEmptyValue:
		if m.Pasted {
			return true // the value may have been one space
		}
	case sdpx.ErrNoVersion, sdpx.ErrNoOrigin, sdpx.ErrNoSessionName:
		return p.Cut && bytes.IndexByte(bytes.TrimSpace(rest), '\n') < 0
	}
	return p.cutsLineAt(e.Offset)
}
