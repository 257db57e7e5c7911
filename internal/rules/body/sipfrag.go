package body

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var onFaultySipfrag = rules.On{Part: decode.Sipfrag, Faulty: true}

// sipfragRules are about message/sipfrag, which reports the progress of a REFER.
var sipfragRules = []rules.Rule{{
	ID: "body/malformed-sipfrag-start-line", Severity: rules.Error, Source: "RFC 3420 2; RFC 3261 7.1, 7.2",
	Why:    "If a sipfrag has a start line, that line is complete and valid. A referrer that cannot read the status never learns how its request ended.",
	Except: "A fragment without a start line; an empty reason phrase.",
	On:     onFaultySipfrag, Check: rules.PartCheck(fragmentFaults(inStartLine)),
}, {
	ID: "body/malformed-sipfrag-header", Severity: rules.Warning, Tolerated: true, Source: "RFC 3420 2",
	Why:    "The headers of a sipfrag follow the same grammar as those of a message, and a blank line comes before any body. Most referrers read only the status line.",
	Except: "Absent headers, even mandatory ones.",
	On:     onFaultySipfrag, Check: rules.PartCheck(fragmentFaults(inHeader)),
}, {
	ID: "body/wrong-sipfrag-line-end", Severity: rules.Warning, Tolerated: true, Source: "RFC 3420 2",
	Why:    "Each line of a sipfrag ends in CRLF, the last one too. Most referrers read the status all the same, but a parser of whole SIP messages waits for that line end.",
	Except: "Pasted text, and the last line of a part of a multipart body.",
	On:     onFaultySipfrag, Check: rules.PartCheck(fragmentFaults(atLineEnd)),
}, {
	ID: "body/sipfrag-body-without-type", Severity: rules.Warning, Tolerated: true, Source: "RFC 3420 2; RFC 3261 7.4.1",
	Why:    "A sipfrag that includes a body must also keep the headers that describe it.",
	Except: "Describing headers whose body was left out; blank lines at the end.",
	On:     rules.On{Part: decode.Sipfrag},
	Check: rules.PartCheck(func(c *rules.PartContext) {
		f := c.Part.Fragment
		if content := bytes.TrimSpace(f.Body); len(content) > 0 && !c.Part.Faulty && !f.Has(sipmsg.HeaderContentType) {
			line, _, _ := bytes.Cut(content, []byte("\r"))
			c.Report(line, "the sipfrag has a body after its blank line, but no Content-Type to describe it")
		}
	}),
}}

// place is the kind of line that a fault of a fragment lies in.
type place uint8

const (
	inStartLine place = iota
	inHeader
	atLineEnd
)

func fragmentFaults(wanted place) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		p := c.Part
		firstEnd := len(p.LineAt(0))
		startLineSeen := false
		for _, e := range p.FragmentFaults {
			if decode.IsLimit(e.Kind) || placeOf(p, e, firstEnd) != wanted {
				continue
			}
			span, line := p.Span(e.Offset, e.Length), p.LineAt(e.Offset)
			switch {
			case wanted != inStartLine:
				c.Report(span, "sipfrag line %q: %s", line, e.Kind.Error())
			case startLineSeen: // one lost space misplaces every field
			case e.Kind == sipmsg.ErrHeaderColon || e.Kind == sipmsg.ErrHeaderName:
				c.Report(line, "the sipfrag starts with %q: expected a status line such as SIP/2.0 200 OK, a request line or a header", line)
			case p.Fragment.IsResponse():
				c.Report(span, "sipfrag status line %q: %s", line, e.Kind.Error())
			default:
				c.Report(span, "sipfrag request line %q: %s", line, e.Kind.Error())
			}
			startLineSeen = true
		}
	}
}

func placeOf(p *decode.Part, e sipmsg.Error, firstEnd int) place {
	notHeader := e.Header == sipmsg.HeaderOther && (e.Kind == sipmsg.ErrHeaderColon || e.Kind == sipmsg.ErrHeaderName)
	switch {
	case e.Kind == sipmsg.ErrLineEnd || e.Kind == sipmsg.ErrNoFinalLineEnd:
		return atLineEnd
	case e.Offset <= firstEnd && (notHeader || len(p.Fragment.StartLine()) > 0):
		return inStartLine
	}
	return inHeader
}
