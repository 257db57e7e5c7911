package body

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var onFaultyMultipart = rules.On{Messages: rules.AnySIP, Part: decode.Multipart, Faulty: true}

// multipartRules are about the delimiters and the headers of the parts.
var multipartRules = []rules.Rule{{
	ID: "body/invalid-boundary", Severity: rules.Error, Source: "RFC 2046 5.1.1",
	Why:    "A multipart type needs a boundary parameter of 1 to 70 characters from a restricted set. Without it the receiver cannot find the parts.",
	Except: "A quoted boundary with spaces inside; a boundary that is too long or has other characters, which is only a warning if the parts can be found by it.",
	On:     onFaultyMultipart,
	Check: rules.PartCheck(firstFault(sipmsg.ErrBoundary, func(c *rules.PartContext, e sipmsg.Error) {
		c.Report(spanOf(c.MessageContext, e), "multipart Content-Type with %q: %s", spanOf(c.MessageContext, e), e.Kind.Error()).ToleratedIf(len(c.Parts) > 1)
	})),
}, {
	ID: "body/no-parts", Severity: rules.Error, Source: "RFC 2046 5.1.1",
	Why:    "Each part follows a line of two dashes and the boundary. If no such line matches the Content-Type, the receiver takes the whole body for a preamble and discards it.",
	Except: "Text before the first delimiter; white space after one; a body that is compressed.",
	On:     onFaultyMultipart,
	Check: rules.PartCheck(firstFault(sipmsg.ErrNoParts, func(c *rules.PartContext, e sipmsg.Error) {
		c.Report(lineAt(c.MessageContext, e.Offset), "the multipart body has no part: expected a delimiter line %q, as the boundary parameter says", delimiter(c.MessageContext, e))
	})),
}, {
	ID: "body/no-closing-delimiter", Severity: rules.Error, Source: "RFC 2046 5.1.1",
	Why:    "The delimiter after the last part ends in two more dashes. Without it a receiver takes the body for truncated, and drops the last part or all of them.",
	Except: "No line end after that delimiter; text after it; a body that a wrong Content-Length cut short.",
	On:     onFaultyMultipart,
	Check: rules.PartCheck(firstFault(sipmsg.ErrNoCloseDelimiter, func(c *rules.PartContext, e sipmsg.Error) {
		last := len(bytes.TrimRight(c.Data[:e.Offset], "\r\n"))
		c.Report(lineAt(c.MessageContext, last), "the multipart body is never closed: expected the delimiter %q after the last part", delimiter(c.MessageContext, e)+"--")
	})),
}, {
	ID: "body/part-without-blank-line", Severity: rules.Error, Source: "RFC 2046 5.1.1",
	Why:    "A blank line ends a part's headers, even if it has none. Otherwise the content is read as headers.",
	Except: "A part without content.",
	On:     onFaultyMultipart,
	Check: rules.PartCheck(firstFault(sipmsg.ErrPartBlankLine, func(c *rules.PartContext, e sipmsg.Error) {
		line := lineAt(c.MessageContext, e.Offset)
		c.Report(line, "%q stands among the headers of a multipart part: %s", line, e.Kind.Error())
	})),
}, {
	ID: "body/bare-line-feed", Severity: rules.Error, Source: "RFC 2046 5.1.1",
	Why:    "Delimiter lines and the headers of parts end in CRLF, and the CRLF before a delimiter belongs to it. A strict receiver finds no delimiter after a bare LF.",
	Except: "Line ends inside a part's content, and pasted text.",
	On:     onFaultyMultipart,
	Check: rules.PartCheck(firstFault(sipmsg.ErrLineEnd, func(c *rules.PartContext, e sipmsg.Error) {
		if inBody(c.MessageContext, e) {
			c.Report(spanOf(c.MessageContext, e), "in the multipart body: %s", e.Kind.Error())
		}
	})),
}, {
	ID: "body/malformed-part-header", Severity: rules.Error, Source: "RFC 2045 5.1; RFC 2046 5.1.1; RFC 2183 2; RFC 3261 25.1",
	Why:    "The headers of a part say what its content is and what to do with it. A disposition type, for one, is a token and takes no quotes.",
	Except: `Unknown types and headers; a part without headers; handling="optional"; comments, and the further characters that MIME allows in a token; a faulty Content-ID or Content-Length, which is only a warning.`,
	On:     onFaultyMultipart, Check: rules.PartCheck(partHeaders),
}}

// firstFault returns a check that calls report for the first fault of one kind.
// Those of nested parts are recorded with the body itself.
func firstFault(kind sipmsg.ErrorKind, report func(*rules.PartContext, sipmsg.Error)) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		if c.Part.Depth > 0 {
			return
		}
		for _, e := range c.Faults {
			if e.Kind == kind {
				report(c, e)
				return
			}
		}
	}
}

func spanOf(c *rules.MessageContext, e sipmsg.Error) sipmsg.Text {
	return c.Data[e.Offset : e.Offset+e.Length]
}

func bodyStart(c *rules.MessageContext) int {
	at, _ := view.Offset(c.Data, c.Parts[0].Body)
	return at
}

func inBody(c *rules.MessageContext, e sipmsg.Error) bool { return e.Offset >= bodyStart(c) }

// lineAt returns the line of the body that holds an offset in the message.
func lineAt(c *rules.MessageContext, offset int) sipmsg.Text {
	return c.Parts[0].LineAt(max(offset-bodyStart(c), 0))
}

// delimiter returns that of the innermost multipart in which e lies.
func delimiter(c *rules.MessageContext, e sipmsg.Error) string {
	inner := &c.Parts[0]
	for i := range c.Parts {
		if p := &c.Parts[i]; p.Kind == decode.Multipart {
			if at, _ := view.Offset(c.Data, p.Body); at <= e.Offset && e.Offset <= at+len(p.Body) {
				inner = p
			}
		}
	}
	return "--" + rules.Clip(inner.Type.Boundary())
}

func partHeaders(c *rules.PartContext) {
	if c.Part.Depth > 0 {
		return
	}
	for _, e := range c.Faults {
		if e.Kind < sipmsg.ErrBoundary && e.Kind != sipmsg.ErrLineEnd && !decode.IsLimit(e.Kind) && inBody(c.MessageContext, e) {
			c.Report(spanOf(c.MessageContext, e), "multipart part header %q: %s", lineAt(c.MessageContext, e.Offset), e.Kind.Error()).
				ToleratedIf(e.Header == sipmsg.HeaderContentID || e.Header == sipmsg.HeaderContentLength)
		}
	}
}
