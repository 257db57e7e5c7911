package syntax

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// fault is an error of the codec with the text around it.
type fault struct {
	sipmsg.Error
	span sipmsg.Text
	// place names the header or the part of the start line, and whole is its text.
	place string
	whole sipmsg.Text
	// inUnknownHeader tells such a header from the start line, which has no ID either.
	inUnknownHeader bool
}

func locate(c *rules.MessageContext, e sipmsg.Error) fault {
	f := fault{Error: e, span: c.Data[e.Offset : e.Offset+e.Length], place: "status line", whole: c.SIP.StartLine()}
	rows := c.SIP.Headers
	next, _ := slices.BinarySearchFunc(rows, e.Offset+1, func(h sipmsg.Header, offset int) int {
		at, _ := view.Offset(c.Data, h.Name)
		return at - offset
	})
	switch at, ok := view.Offset(c.Data, c.SIP.RequestURI); {
	case next > 0:
		h := &rows[next-1]
		f.place, f.whole = h.ID.String(), h.Value
		if h.ID == sipmsg.HeaderOther {
			f.place = fmt.Sprintf("header %q", rules.Clip(h.Name))
			f.inUnknownHeader = true
		}
	case ok && e.Kind != sipmsg.ErrStartLine && at <= e.Offset && e.Offset <= at+len(c.SIP.RequestURI):
		f.place, f.whole = "Request-URI", c.SIP.RequestURI
	case c.IsRequest():
		f.place = "request line"
	}
	return f
}

func (f *fault) describe(c *rules.MessageContext) string {
	switch f.Kind {
	case sipmsg.ErrEmpty, sipmsg.ErrNotSIP:
		return f.Kind.Error()
	case sipmsg.ErrLineEnd:
		return f.place + " ends in a bare LF; expected CRLF at the end of every line"
	case sipmsg.ErrTruncated:
		return "the message is truncated inside " + f.place + "; expected the rest of the headers and a blank line"
	case sipmsg.ErrNoBlankLine:
		return "the message ends after " + f.place + "; expected a blank line (CRLF) to close the headers"
	case sipmsg.ErrHeaderName:
		return fmt.Sprintf("a header line starts with %q; expected a name that is a token, then a colon", rules.Clip(f.span))
	case sipmsg.ErrHeaderColon:
		return fmt.Sprintf("no colon follows the header name %q; expected name: value, or leading white space on a continuation line", rules.Clip(f.span))
	case sipmsg.ErrRepeatedHeader:
		return fmt.Sprintf("%s is repeated, with %q; expected only one such header", f.place, rules.Clip(f.whole))
	case sipmsg.ErrDuplicateParam:
		return fmt.Sprintf("%s has the parameter %s more than once; expected each parameter name only once", f.place, rules.Clip(f.span))
	case sipmsg.ErrShortBody:
		return fmt.Sprintf("Content-Length is %s, but the body has only %d bytes; expected them to be equal", rules.Clip(f.whole), len(c.SIP.Rest()))
	}
	return f.found() + "; " + f.expected(c)
}

// found quotes the span, and with a short one also the value that it lies in.
func (f *fault) found() string {
	const telling = 4
	span, whole := rules.Clip(f.span), rules.Clip(f.whole)
	at, inside := view.Offset(f.whole, f.span)
	switch {
	case len(f.whole) == 0:
		return f.place + " is empty"
	case len(f.span) == len(f.whole):
		return fmt.Sprintf("%s is %q", f.place, whole)
	case len(f.span) == 0 && at == len(f.whole):
		return fmt.Sprintf("%s %q ends too early", f.place, whole)
	case len(f.span) == 0:
		return fmt.Sprintf("%s %q is malformed", f.place, whole)
	case len(f.span) < telling && inside && at > 0:
		return fmt.Sprintf("%s has %q after %q", f.place, span, tail(f.whole[:at]))
	}
	return fmt.Sprintf("%s has %q", f.place, span)
}

func tail(text []byte) string {
	const most = 32
	if len(text) <= most {
		return string(text)
	}
	return "…" + strings.ToValidUTF8(string(text[len(text)-most:]), "")
}

// expected is the codec's wording, but for the kinds where the header says more.
func (f *fault) expected(c *rules.MessageContext) string {
	switch f.Kind {
	case sipmsg.ErrRange:
		return "expected " + f.limits(c)
	case sipmsg.ErrParamValue:
		name, _, _ := strings.Cut(strings.ToLower(string(f.span)), "=")
		if form := paramForms[strings.TrimSpace(name)]; form != "" {
			return "expected this parameter to be " + form
		}
	case sipmsg.ErrTrailing:
		if !f.Header.IsList() && !f.Header.IsSingle() || f.Header == sipmsg.HeaderAuthenticationInfo {
			return "expected a comma before each further authentication parameter"
		}
		return "expected the value to end before that, or a semicolon before a parameter"
	case sipmsg.ErrHost:
		return f.expectedHost(c)
	case sipmsg.ErrFeatureValue:
		if item := badFeatureItem(f.span); item != "" {
			return item
		}
	case sipmsg.ErrNeedsBrackets:
		return "expected the URI inside angle brackets, <>"
	}
	return f.Kind.Error()
}

func (f *fault) expectedHost(c *rules.MessageContext) string {
	before := c.Data[:f.Offset]
	isNumber := len(f.span) > 0 && len(bytes.Trim(f.span, "+0123456789")) == 0
	switch {
	case isNumber && bytes.HasSuffix(before, []byte(":")):
		return "expected a host here: a number is a user part, as in sip:number@host"
	case isNumber:
		return "expected an IP address, or a host name whose last label starts with a letter"
	case bytes.Count(f.span, []byte(":")) > 1 && f.span[0] != '[':
		return "expected an IPv6 address inside square brackets, with any port after them"
	case bytes.IndexByte(f.span, '_') >= 0:
		return "expected a host name without an underscore"
	}
	return f.Kind.Error()
}

// badFeatureItem says what is wrong inside the quotes of a feature tag's value,
// or returns "" if it has none.
func badFeatureItem(value sipmsg.Text) string {
	inner := bytes.Trim(value, `"`)
	if len(inner) == len(value) {
		return ""
	}
	const forms = "expected tokens or numeric ranges with commas between them, or one <text>"
	if at := bytes.IndexAny(inner, " /:;@?()[]{}\\"); at >= 0 && inner[0] != '<' {
		return fmt.Sprintf("%s: %q cannot be part of a token", forms, inner[at:at+1])
	}
	return forms
}

func (f *fault) limits(c *rules.MessageContext) string {
	switch f.Header {
	case sipmsg.HeaderCSeq:
		return "a sequence number below 2^31"
	case sipmsg.HeaderMaxForwards:
		return "a number from 0 to 255"
	case sipmsg.HeaderRSeq:
		return "a number from 1 to 2^32-1"
	case sipmsg.HeaderRAck:
		return "a response number from 1 to 2^32-1 and a sequence number below 2^31"
	case sipmsg.HeaderVia:
		if bytes.HasSuffix(bytes.ToLower(bytes.TrimRight(c.Data[max(f.Offset-8, 0):f.Offset], "= \t")), []byte("ttl")) {
			return "a ttl from 0 to 255"
		}
		return "a port from 0 to 65535"
	}
	return "a number below 2^32"
}

var paramForms = map[string]string{
	"branch":      "a token",
	"cause":       "a number",
	"cid":         "a content identifier in double quotes",
	"duration":    "a number of seconds",
	"expires":     "a number of seconds",
	"from-tag":    "a token",
	"id":          "a token",
	"maddr":       "a host",
	"q":           "from 0 to 1, with at most three decimals",
	"reason":      "a token",
	"received":    "an IP address",
	"refresher":   "uac or uas",
	"retry-after": "a number of seconds",
	"rport":       "a port, or without a value",
	"tag":         "a token",
	"text":        "in double quotes",
	"to-tag":      "a token",
	"ttl":         "from 0 to 255",
}
