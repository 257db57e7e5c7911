package sipmsg

import (
	"bytes"
	"iter"

	"github.com/pocwire/pocwire/internal/base/view"
)

// FeatureTalkBurst is the feature tag that marks the PoC service.
const FeatureTalkBurst = "+g.poc.talkburst"

// Features yields the parameters that are feature tags by RFC 3840 9: the base
// tags, such as isfocus, and names that start with a plus sign.
func (p Params) Features() iter.Seq[Param] {
	return func(yield func(Param) bool) {
		for param := range p.All() {
			if param.IsFeature() && !yield(param) {
				return
			}
		}
	}
}

// HasFeature reports whether the named feature tag is present and not denied by
// the value "FALSE" or "!TRUE".
func (p Params) HasFeature(name string) bool {
	value, ok := p.Get(name)
	return ok && !isOneOf(value, `"FALSE"`, `"!TRUE"`)
}

// IsFeature reports whether the name is that of a feature tag.
func (p Param) IsFeature() bool {
	name := p.Name
	if len(name) > 1 && name[0] == '+' {
		for _, c := range name[2:] {
			if !cToken.has(c) || c == '*' || c == '_' || c == '+' || c == '`' || c == '~' {
				return false
			}
		}
		return cAlpha.has(name[1])
	}
	var folded [len("description")]byte
	if len(name) > len(folded) {
		return false
	}
	for i, c := range name {
		folded[i] = lower(c)
	}
	switch string(folded[:len(name)]) {
	case "audio", "automata", "class", "duplex", "data", "control", "mobility",
		"description", "events", "priority", "methods", "schemes", "application",
		"video", "language", "type", "isfocus", "actor", "text", "extensions":
		return true
	}
	return false
}

// Values yields the items of a feature tag's value as written: INVITE and BYE
// for "INVITE,BYE", or <text> for "<text>". A bare tag yields nothing.
func (p Param) Values() iter.Seq[Text] {
	return func(yield func(Text) bool) {
		rest := trimQuotes(p.Value)
		for more := len(rest) > 0; more; {
			item := rest
			if more = false; !bytes.HasPrefix(rest, []byte("<")) {
				item, rest, more = bytes.Cut(rest, []byte(","))
			}
			if !yield(view.Cap(item)) {
				return
			}
		}
	}
}

func trimQuotes(b []byte) []byte {
	if len(b) >= 2 && b[0] == '"' && b[len(b)-1] == '"' {
		return view.Cap(b[1 : len(b)-1])
	}
	return b
}

// checkFeature judges the current parameter's value if it is a feature tag.
func (s *scanner) checkFeature(p *paramReader) {
	if p.Value != nil && p.IsFeature() && !isFeatureValue(p.Value) {
		s.fail(ErrFeatureValue, s.i-len(p.Value), s.i)
	}
}

func isFeatureValue(value []byte) bool {
	inner := trimQuotes(value)
	if len(inner) == len(value) || len(inner) == 0 {
		return false
	}
	if inner[0] == '<' {
		return isStringValue(inner)
	}
	for item := range (Param{Value: value}).Values() {
		item = bytes.TrimPrefix(item, []byte("!"))
		if !isNumeric(item) && (!cToken.all(item) || bytes.IndexByte(item, '!') >= 0) {
			return false
		}
	}
	return true
}

func isStringValue(b []byte) bool {
	for i := 1; i < len(b); i++ {
		switch b[i] {
		case '\\':
			i++
		case '<', '>':
			return b[i] == '>' && i == len(b)-1
		}
	}
	return false
}

// isNumeric accepts #=n, #>=n, #<=n and #n:n.
func isNumeric(b []byte) bool {
	s := scanner{b: b}
	if !s.take('#') {
		return false
	}
	relation := s.take('=')
	if !relation && (s.take('<') || s.take('>')) {
		if relation = s.take('='); !relation {
			return false
		}
	}
	return (relation || s.signedNumber() && s.take(':')) && s.signedNumber() && s.done()
}

func (s *scanner) signedNumber() bool {
	_ = s.take('+') || s.take('-')
	return cDigit.has(s.peek()) && len(s.fraction()) > 0
}
