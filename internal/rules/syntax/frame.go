package syntax

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var frameRules = []rules.Rule{{
	ID: "syntax/bad-start-line", Severity: rules.Error, Source: "RFC 3261 7.1, 7.2",
	Why:    "A request line is a method, a Request-URI and a version; a status line is a version, a code and a reason phrase. Exactly one space separates them, and strict parsers drop anything else.",
	Except: "An empty reason phrase after the space, and keep-alive line ends before the message.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrEmpty, sipmsg.ErrNotSIP, sipmsg.ErrStartLine, sipmsg.ErrMethod)),
}, {
	ID: "syntax/bad-version", Severity: rules.Error, Source: "RFC 3261 7.1",
	Why: "The start line must carry SIP/2.0, in capitals. A server answers any other version with 505. In lower case it is a warning, since receivers ignore its case.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrVersion)),
}, {
	ID: "syntax/bad-status-code", Severity: rules.Error, Source: "RFC 3261 7.2",
	Why:    "A status code has three digits, of which the first, 1 to 6, gives its class. Without a class the response cannot be acted on.",
	Except: "Unknown codes within a class.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrStatusCode)),
}, {
	ID: "syntax/bad-reason-phrase", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 25.1",
	Why:    "A reason phrase holds letters, spaces, UTF-8 and the punctuation of a URI. Other characters, such as double quotes and angle brackets, must be escaped. Receivers act on the code alone.",
	Except: "An empty or unusual phrase.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrReasonPhrase)),
}, {
	ID: "syntax/bare-line-feed", Severity: rules.Error, Source: "RFC 3261 7",
	Why:    "The start line, each header and the blank line end in CRLF. A receiver that looks for CRLF sees the next line as part of this one. It is reported once for a message. The line ends of pasted or logged text are not judged.",
	Except: "Line ends in the body.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrLineEnd)),
}, {
	ID: "syntax/unfinished-headers", Severity: rules.Error, Source: "RFC 3261 7",
	Why: "A blank line closes the headers even where no body follows. Without it a receiver reads the body as broken headers, or waits for more. A packet that the capture cut short is counted as not checked instead.",
	On:  faulty, Check: rules.MessageCheck(checkHeadersEnd),
}, {
	ID: "syntax/bad-header-line", Severity: rules.Error, Source: "RFC 3261 7.3.1",
	Why:    "A header line is a name, a colon and a value. A line without that form is often a wrapped value that lacks its leading space.",
	Except: "Compact names; any letter case; white space before the colon; folded lines.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrHeaderName, sipmsg.ErrHeaderColon)),
}, {
	ID: "syntax/repeated-header", Severity: rules.Error, Source: "RFC 3261 7.3.1",
	Why:    "Only a header whose value is a list may have several rows or values. With two of To, CSeq, Content-Length, Event, Refer-To or Replaces, receivers disagree on which one counts. A row that says the same as the first is a warning.",
	Except: "List headers; the authentication headers; unknown headers.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrRepeatedHeader, sipmsg.ErrSeveralValues)),
}, {
	ID: "syntax/bad-content-length", Severity: rules.Error, Source: "RFC 3261 20.14",
	Why:    "Content-Length is the size of the body as a decimal number of bytes. Without a readable one the end of the message is unknown.",
	Except: "Text that was pasted or logged.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrContentLength)),
}, {
	ID: "syntax/content-length-too-large", Severity: rules.Error, Source: "RFC 3261 18.3",
	Why:    "A datagram that ends before Content-Length bytes of body is discarded, or answered with 400. The usual cause is a body that was edited after it was measured. A packet that the capture cut short is counted as not checked instead.",
	Except: "Text that was pasted or logged.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrShortBody)),
}, {
	ID: "syntax/missing-content-length", Severity: rules.Error, Source: "RFC 3261 18.3, 20.14",
	Why:    "On a stream only Content-Length marks where a message ends, so every message needs it, even with no body.",
	Except: "UDP, SCTP and WebSocket, which frame messages themselves; text that was pasted or logged.",
	On:     rules.On{Messages: rules.AnySIP, Without: rules.Headers(sipmsg.HeaderContentLength)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Transport.Stream() && !c.Pasted && header.Complete(c) {
			c.Report(nil, "%s over %s has no Content-Length header; expected one on every message of a stream", c.Title(), c.Transport)
		}
	}),
}, {
	ID: "syntax/bytes-after-body", Severity: rules.Note, Source: "RFC 3261 18.3",
	Why:    "A receiver discards what follows Content-Length bytes of body in a datagram. If those bytes were meant as body, Content-Length is too small.",
	Except: "Text that was pasted or logged.",
	On:     rules.On{Messages: rules.AnySIP, With: rules.Headers(sipmsg.HeaderContentLength)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if surplus := c.SIP.Surplus(); len(surplus) > 0 && !c.Pasted && !endsInStrayBytes(c) && c.Valid(sipmsg.HeaderContentLength) {
			c.Report(surplus, "Content-Length is %d, but %d bytes follow the headers; the receiver discards the surplus", len(c.SIP.Body), len(c.SIP.Rest()))
		}
	}),
}}

var reportUnfinished = claim(sipmsg.ErrTruncated, sipmsg.ErrNoBlankLine)

func checkHeadersEnd(c *rules.MessageContext) {
	if _, stray := c.HeadersEnd(); stray {
		line, _, _ := bytes.Cut(c.SIP.Body, []byte("\r\n"))
		c.Report(line, "the body begins with %q straight after the headers; expected a blank line (CRLF) between them", sipmsg.Text(line))
		return
	}
	reportUnfinished(c)
}
