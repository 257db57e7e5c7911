package sipmsg

// SecurityMechanism is one value of Security-Client, Security-Server or
// Security-Verify (RFC 3329 2.2). Its fields are views into the parsed text.
type SecurityMechanism struct {
	Name   Text // digest, tls, ipsec-3gpp or another token
	Params Params
}

func (v *SecurityMechanism) read(s *scanner) bool {
	if !s.token(&v.Name, ErrToken) {
		return false
	}
	var p paramReader
	for s.param(&p) {
		switch {
		case p.is("q"):
			s.expect(&p, isQValue(p.Value))
		case p.is("d-alg"), p.is("d-qop"):
			s.expect(&p, p.token)
		case p.is("d-ver"):
			s.expect(&p, len(p.Value) > 0 && p.Value[0] == '"')
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *SecurityMechanism) write(w *writer) {
	w.token(v.Name, ErrToken)
	w.params(v.Params)
}
