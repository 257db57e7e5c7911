package sipmsg

import "bytes"

// ResourcePriority is one value of Resource-Priority (RFC 4412 3.1), such as
// mcpttp.15. Its fields are views into the parsed text.
type ResourcePriority struct {
	Namespace, Priority Text // tokens without a dot, in any letter case
}

func (v *ResourcePriority) read(s *scanner) bool {
	from := s.i
	var text Text
	if !s.token(&text, ErrToken) {
		return false
	}
	namespace, priority, _ := bytes.Cut(text, []byte("."))
	v.Namespace, v.Priority = namespace[:len(namespace):len(namespace)], priority
	return isDotless(namespace) && isDotless(priority) || s.fail(ErrToken, from, s.i)
}

func (v *ResourcePriority) write(w *writer) {
	w.require(isDotless(v.Namespace) && isDotless(v.Priority), ErrToken)
	w.token(v.Namespace, ErrToken)
	w.char('.')
	w.token(v.Priority, ErrToken)
}

func isDotless(token []byte) bool { return len(token) > 0 && bytes.IndexByte(token, '.') < 0 }

// Service is one value of P-Preferred-Service or P-Asserted-Service (RFC 6050 4).
type Service struct {
	// URN is the whole identifier, such as urn:urn-7:3gpp-service.ims.icsi.mcptt.
	// It is a view into the parsed text.
	URN Text
}

func (v *Service) read(s *scanner) bool {
	from := s.i
	for !s.atBreak() {
		s.i++
	}
	v.URN = s.since(from)
	return isServiceID(v.URN) || s.failWord(ErrURI, from)
}

func (v *Service) write(w *writer) { w.checked(v.URN, isServiceID(v.URN), ErrURI) }

// isServiceID follows RFC 6050 4.4.
func isServiceID(urn Text) bool {
	const prefix, maxTopLevel = "urn:urn-7:", 27
	if len(urn) < len(prefix) || !urn[:len(prefix)].EqualFold(prefix) {
		return false
	}
	length, topLevel := 0, true
	for _, c := range urn[len(prefix):] {
		letDig := c == '-' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
		switch {
		case c == '.' && length > 0:
			length, topLevel = 0, false
		case !letDig || topLevel && length == maxTopLevel:
			return false
		default:
			length++
		}
	}
	return length > 0
}
