package syntax

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// unlessInformative ends the reason of a rule whose fault can lie in many headers.
const unlessInformative = " In a header that only informs, such as Allow or Call-Info, it is a warning."

// informative are the headers that no receiver needs in order to route or to
// answer a message. It should ignore a malformed one (RFC 3261 8.2.2, 16.3).
var informative = decode.Headers(
	sipmsg.HeaderAcceptEncoding, sipmsg.HeaderAcceptLanguage, sipmsg.HeaderAlertInfo, sipmsg.HeaderAllow,
	sipmsg.HeaderAllowEvents, sipmsg.HeaderCallInfo, sipmsg.HeaderContentLanguage, sipmsg.HeaderDate,
	sipmsg.HeaderErrorInfo, sipmsg.HeaderInReplyTo, sipmsg.HeaderMIMEVersion, sipmsg.HeaderOrganization,
	sipmsg.HeaderPAssociatedURI, sipmsg.HeaderPriority, sipmsg.HeaderReason, sipmsg.HeaderReplyTo,
	sipmsg.HeaderRetryAfter, sipmsg.HeaderServer, sipmsg.HeaderSubject, sipmsg.HeaderTimestamp,
	sipmsg.HeaderUserAgent, sipmsg.HeaderWarning,
	sipmsg.HeaderResourcePriority, sipmsg.HeaderPPreferredService, sipmsg.HeaderPAssertedService)

// isHarmless reports whether receivers read the message rightly in spite of the fault.
func (f *fault) isHarmless(c *rules.MessageContext) bool {
	switch f.Kind {
	case sipmsg.ErrLineEnd, sipmsg.ErrTruncated, sipmsg.ErrNoBlankLine, sipmsg.ErrHeaderName, sipmsg.ErrHeaderColon, sipmsg.ErrCharacter:
		// These put in doubt where a line ends, whichever header it holds.
		return false
	case sipmsg.ErrParamNotAllowed:
		return true
	case sipmsg.ErrVersion:
		return f.span.EqualFold("SIP/2.0")
	case sipmsg.ErrCallID:
		return len(f.whole) > 0 && !bytes.ContainsFunc(f.whole, func(r rune) bool { return r <= ' ' || r == ';' || r == ',' })
	case sipmsg.ErrContentID:
		return bytes.HasPrefix(f.whole, []byte("<")) && bytes.HasSuffix(f.whole, []byte(">"))
	case sipmsg.ErrRepeatedHeader:
		if bytes.Equal(f.whole, c.Value(f.Header)) {
			return true
		}
	}
	return informative.Has(f.Header) || f.inUnknownHeader
}

// repeatsHost reports whether To only repeats the bad host of the Request-URI,
// which its sender made from it.
func (f *fault) repeatsHost(earlier *fault, c *rules.MessageContext) bool {
	return f.Kind == sipmsg.ErrHost && f.Header == sipmsg.HeaderTo && c.IsRequest() &&
		earlier.place == "Request-URI" && bytes.Equal(f.span, earlier.span)
}

// unbounded are the headers whose seconds the codec limits to 32 bits, though no clause does.
var unbounded = decode.Headers(sipmsg.HeaderMinSE, sipmsg.HeaderRetryAfter, sipmsg.HeaderSessionExpires, sipmsg.HeaderSubscriptionState)

func (f *fault) passesUnstatedLimit() bool {
	return f.Kind == sipmsg.ErrRange && unbounded.Has(f.Header)
}
