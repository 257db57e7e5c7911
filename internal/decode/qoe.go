package decode

import "github.com/pocwire/pocwire/sdpx"

// FindQoE returns a description's QoE profile. The flows give it at session level,
// and once on a stream.
func FindQoE(s *sdpx.Session) (sdpx.QoE, bool) {
	q, ok := s.QoE()
	for i := 0; !ok && i < len(s.Media); i++ {
		q, ok = s.Media[i].QoE()
	}
	return q, ok
}

// QoE is FindQoE for a part, and is quick if the part has no profile.
func (p *Part) QoE() (sdpx.QoE, bool) {
	attrs := p.SessionAttrs
	for i := range p.Streams {
		attrs |= p.Streams[i].Attrs
	}
	if !attrs.Has(sdpx.AttrQoE) {
		return sdpx.QoE{}, false
	}
	return FindQoE(p.SDP)
}
