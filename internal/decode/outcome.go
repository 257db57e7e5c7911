package decode

import (
	"strconv"

	"github.com/pocwire/pocwire/sipmsg"
)

// maxQuoted bounds each text that an outcome keeps of a message.
const maxQuoted = 256

func quoted(text []byte) string {
	if len(text) > maxQuoted {
		return string(text[:maxQuoted]) + "…"
	}
	return string(text)
}

// Software returns what a message's Server or User-Agent says, or "".
func Software(headers sipmsg.Headers) string {
	for _, id := range [...]sipmsg.HeaderID{sipmsg.HeaderServer, sipmsg.HeaderUserAgent} {
		if h := headers.Find(id); h != nil {
			return quoted(h.Value)
		}
	}
	return ""
}

// Phrase returns the reason phrase of a response.
func (m *Message) Phrase() string {
	if usual := sipmsg.StatusText(int(m.Status)); string(m.SIP.Reason) == usual {
		return usual
	}
	return quoted(m.SIP.Reason)
}

// Reason returns the values of the Reason header, as written.
func (m *Message) Reason() string { return m.values(sipmsg.HeaderReason) }

// Warning returns the values of the Warning header, as written.
func (m *Message) Warning() string { return m.values(sipmsg.HeaderWarning) }

func (m *Message) values(id sipmsg.HeaderID) string {
	if !m.Has.Has(id) {
		return ""
	}
	var all []byte
	for i := range m.SIP.Headers {
		if h := &m.SIP.Headers[i]; h.ID == id && len(all) <= maxQuoted {
			if len(all) > 0 {
				all = append(all, ", "...)
			}
			all = append(all, h.Value...)
		}
	}
	return quoted(all)
}

// AppendCodec appends the stream's first format that is neither DTMF nor comfort
// noise, such as "AMR/8000". It appends nothing if there is none.
func (s *Stream) AppendCodec(dst []byte) []byte {
	for format := range s.Formats.All() {
		payloadType, ok := PayloadType(format)
		if !ok {
			continue
		}
		encoding, rate := s.encodingOf(payloadType)
		switch {
		case len(encoding) == 0:
			return append(append(dst, "payload type "...), format...)
		case !encoding.EqualFold("telephone-event") && !encoding.EqualFold("CN"):
			dst = append(append(dst, encoding[:min(len(encoding), maxQuoted)]...), '/')
			return strconv.AppendUint(dst, uint64(rate), 10)
		}
	}
	return dst
}

func (s *Stream) encodingOf(payloadType uint8) (name sipmsg.Text, rate uint32) {
	for i := range s.Maps {
		if m := &s.Maps[i]; m.PayloadType == payloadType {
			return m.Encoding, m.ClockRate
		}
	}
	if int(payloadType) < len(StaticCodecs) {
		return sipmsg.Text(StaticCodecs[payloadType].Name), StaticCodecs[payloadType].Rate
	}
	return nil, 0
}
