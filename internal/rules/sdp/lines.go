package sdp

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

// lineRules are about the form, order and presence of lines.
var lineRules = []rules.Rule{{
	ID: "sdp/not-a-description", Severity: rules.Error, Source: "RFC 4566 5",
	Why: "Content labelled application/sdp must be a session description. The receiver can negotiate nothing from anything else.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrEmpty, sdpx.ErrNotSDP)),
}, {
	ID: "sdp/malformed-line", Severity: rules.Error, Source: "RFC 4566 5",
	Why:    "Every line is one letter, an equals sign and a value. SDP has no folding, and no space before the equals sign.",
	Except: "Lines that end in a bare LF, which parsers are asked to accept; padding after the last line, which is only a warning.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrLineForm)),
}, {
	ID: "sdp/unknown-line-type", Severity: rules.Error, Source: "RFC 4566 5",
	Why: "The type letters are fixed and lower-case. A parser that meets another must ignore the whole description.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrLineType)),
}, {
	ID: "sdp/blank-line", Severity: rules.Error, Source: "RFC 4566 9",
	Why:    "The grammar has no empty lines. Some parsers stop at one and lose the streams after it.",
	Except: "Blank lines at the end, which are only a warning, and not even that in pasted text.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrBlankLine)),
}, {
	ID: "sdp/no-final-line-end", Severity: rules.Warning, Tolerated: true, Source: "RFC 4566 9",
	Why:    "The last line ends with CRLF like the others. A strict parser drops it otherwise, and a Content-Length that is too small looks the same.",
	Except: "Pasted text, and a part of a multipart body, where the CRLF before the boundary is commonly left to serve.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrNoLineEnd)),
}, {
	ID: "sdp/control-character", Severity: rules.Error, Source: "RFC 4566 5, 9",
	Why:    "No line may hold NUL, or a CR that is not part of its line end. Parsers disagree on where such a line stops.",
	Except: "A NUL at the very end, which is only a warning.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrCharacter)),
}, {
	ID: "sdp/stray-space", Severity: rules.Error, Source: "RFC 4566 5, 9",
	Why:    "Fields are separated by exactly one space, with none after the equals sign or at the end. A parser that splits on spaces finds an empty field.",
	Except: `"s= ", which is how a session without a name is written; space at the end of a line, which is only a warning, and not even that in pasted text.`,
	On:     onFaulty, Check: rules.PartCheck(func(c *rules.PartContext) { straySpace(c, false) }),
}, {
	ID: "sdp/stray-space-in-attribute", Severity: rules.Warning, Source: "RFC 4566 6",
	Why:    "The form given for a known attribute has single spaces between its fields and none around them. The general grammar allows more, but receivers may not read the value.",
	Except: "Spaces among the parameters of a=fmtp, and in attributes that are not known.",
	On:     onFaulty, Check: rules.PartCheck(func(c *rules.PartContext) { straySpace(c, true) }),
}, {
	ID: "sdp/empty-value", Severity: rules.Warning, Tolerated: true, Source: "RFC 4566 5.3, 9",
	Why:    "The s= and i= lines, and an attribute with a colon, need at least one character. A session without a name is written s=- or with one space.",
	Except: "A name of one space, and pasted text, which may have lost that space.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrEmptyValue)),
}, {
	ID: "sdp/line-out-of-order", Severity: rules.Warning, Tolerated: true, Source: "RFC 4566 5",
	Why:    "Lines must come in a fixed order, and within a stream i=, c= and b= come before every a=. Most parsers take any order within a section, but one that reads in a single pass refuses it.",
	Except: "Any order among the a= lines of a section.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrOrder)),
}, {
	ID: "sdp/repeated-line", Severity: rules.Error, Source: "RFC 4566 5, 9",
	Why:    "A description has one v=, o= and s= line, and a section at most one i=, u=, k= and session-level c=. Receivers differ in which of two they use.",
	Except: "Several c= lines in one stream, which layered multicast uses; a second s=, i= or u= line, which is only a warning.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrRepeated)),
}, {
	ID: "sdp/missing-line", Severity: rules.Error, Source: "RFC 4566 5",
	Why:    "Every description has v=, o=, s= and t= lines, even where their values say nothing.",
	Except: "A description without streams.",
	On:     onFaulty, Check: rules.PartCheck(missing(sdpx.ErrNoVersion, sdpx.ErrNoOrigin, sdpx.ErrNoSessionName, sdpx.ErrNoTiming)),
}, {
	ID: "sdp/no-connection", Severity: rules.Error, Source: "RFC 4566 5.7",
	Why: "Without a c= line at session level or in its own section, a stream has no address to send to.",
	On:  onFaulty, Check: rules.PartCheck(missing(sdpx.ErrNoConnection)),
}, {
	ID: "sdp/refused-stream-without-connection", Severity: rules.Note, Tolerated: true, Source: "RFC 4566 5.7; RFC 3264 6",
	Why: "The rule that every stream has a c= line makes no exception for port 0. Nobody needs that address and most stacks do without it, but a strict one refuses the description.",
	On:  onFaulty, Check: rules.PartCheck(missing(sdpx.ErrNoConnectionRejected)),
}}

// missing is faults for an absent line, where the line at that place is innocent.
func missing(kinds ...sdpx.ErrorKind) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		for _, e := range c.Part.SDPFaults {
			if slices.Contains(kinds, e.Kind) {
				c.Report(c.Part.Span(e.Offset, e.Length), "SDP has %s", e.Kind.Error())
			}
		}
	}
}

// straySpace reports the white space that lies in attribute values, or the rest.
func straySpace(c *rules.PartContext, inValue bool) {
	for _, e := range c.Part.SDPFaults {
		if e.Kind != sdpx.ErrSpace {
			continue
		}
		before := c.Part.Body[bytes.LastIndexByte(c.Part.Body[:e.Offset], '\n')+1 : e.Offset]
		if inValue == (bytes.HasPrefix(before, []byte("a=")) && bytes.IndexByte(before, ':') >= 0) {
			reportFault(c, e)
		}
	}
}
