package poc

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// vCardRules are about the business card that an invitation of PoC 2 may include.
var vCardRules = []rules.Rule{{
	ID: "poc/malformed-vcard", Severity: rules.Warning, Source: "the vCard format (RFC 2426)", Basis: rules.Recall,
	Why:    "A vCard runs from BEGIN:VCARD to END:VCARD, has a VERSION and an FN, and has a name and a value on each line. The invited client cannot show the caller's card otherwise.",
	Except: "Any letter case and order; folded lines; the looser lines of version 2.1; a directory of another profile.",
	On:     rules.On{Messages: rules.SIP, Part: decode.OtherPart},
	Check: rules.PartCheck(func(c *rules.PartContext) {
		if !isPlainVCard(c.Part) {
			return
		}
		if line, expected := vCardFault(c.Part.Body); expected != "" {
			c.Report(line, "malformed vCard at %q: expected %s", line, expected)
		}
	}),
}}

func isPlainVCard(p *decode.Part) bool {
	profile, _ := p.Type.Params.Get("profile")
	isCard := p.Type.Is("text/vcard") || p.Type.Is("text/x-vcard") ||
		p.Type.Is("text/directory") && sipmsg.Text(bytes.Trim(profile, `"`)).EqualFold("vcard")
	return isCard && !p.Cut && p.Plain
}

// vCardFault returns the first faulty line, and what was expected there.
func vCardFault(body []byte) (line sipmsg.Text, expected string) {
	var begin, version sipmsg.Text
	named := false
	for raw := range bytes.Lines(body) {
		text := sipmsg.Text(bytes.TrimRight(raw, " \t\r\n"))
		if len(text) == 0 || begin != nil && (text[0] == ' ' || text[0] == '\t') {
			continue
		}
		line = text
		head, value, hasValue := bytes.Cut(line, []byte(":"))
		name, _, hasParams := bytes.Cut(head, []byte(";"))
		property := sipmsg.Text(name[bytes.LastIndexByte(name, '.')+1:])
		loose := version.Equal("2.1")
		switch {
		case begin == nil && !line.EqualFold("BEGIN:VCARD"):
			return line, "BEGIN:VCARD"
		case begin == nil:
			begin = line
		case loose:
			// Its values may run on without folding, and hold other cards.
			return nil, ""
		case line.EqualFold("END:VCARD") && version == nil:
			return begin, "a VERSION line"
		case line.EqualFold("END:VCARD") && !named:
			return begin, "an FN line with the name to show"
		case line.EqualFold("END:VCARD"):
			begin, version, named = nil, nil, false
		case !hasValue && !hasParams: // parameters may be folded before the colon
			return line, "a name, a colon and a value"
		case startsWith(value, "TYPE=") && bytes.IndexByte(value, ':') >= 0:
			return line, "a semicolon before TYPE, which is a parameter"
		case property.EqualFold("VERSION"):
			version = value
		case property.EqualFold("FN"):
			named = true
		}
	}
	if begin != nil {
		return line, "END:VCARD after it"
	}
	return nil, ""
}
