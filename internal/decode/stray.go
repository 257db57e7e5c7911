package decode

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/sipmsg"
)

// bodyOpenings are how SDP, a multipart body, XML and a sipfrag begin.
var bodyOpenings = [...]string{"v=0", "--", "<?xml", "SIP/2.0 "}

// strayBody returns the offset of a body that was read as headers for want of a
// blank line, or else 0.
func (m *Message) strayBody() int {
	i := slices.IndexFunc(m.Faults, func(e sipmsg.Error) bool { return e.Kind == sipmsg.ErrHeaderName || e.Kind == sipmsg.ErrHeaderColon })
	if i < 0 || m.SIP.Find(sipmsg.HeaderContentType) == nil {
		return 0
	}
	at := bytes.LastIndexByte(m.Data[:m.Faults[i].Offset], '\n') + 1
	for _, opening := range bodyOpenings {
		if bytes.HasPrefix(m.Data[at:], []byte(opening)) {
			return at
		}
	}
	return 0
}

// recoverBody reads a message as if it had the blank line that it lacks at an
// offset, so that this is its only fault.
func (m *Message) recoverBody(at int) {
	m.SIP.Headers = slices.DeleteFunc(m.SIP.Headers, func(h sipmsg.Header) bool {
		start, _ := view.Offset(m.Data, h.Name)
		return start >= at
	})
	m.SIP.Body = m.Data[at:]
	// On a stream the search for a blank line has run on into the next message.
	if n, err := strconv.Atoi(m.SIP.Get(sipmsg.HeaderContentLength).String()); err == nil && n > 0 && n < len(m.SIP.Body) && m.Transport.Stream() {
		m.SIP.Body = m.SIP.Body[:n]
	}
	faults := slices.DeleteFunc(m.Faults, func(e sipmsg.Error) bool { return e.Offset >= at || e.Kind == sipmsg.ErrShortBody })
	m.Faults, m.Broken = faults[:0], Headers(sipmsg.HeaderContentLength)
	for _, e := range faults {
		m.addFault(e)
	}
	m.addFault(sipmsg.Error{Kind: sipmsg.ErrNoBlankLine, Offset: at})
}

// HeadersEnd returns the offset after the headers and their blank line, and whether
// the body stands there without one.
func (m *Message) HeadersEnd() (at int, stray bool) {
	end := len(m.Data) - len(m.SIP.Rest())
	if at, ok := view.Offset(m.Data, m.SIP.Body); ok && len(m.SIP.Body) > 0 && at < end {
		return at, true
	}
	return end, false
}
