package sipmsg

import "strconv"

// ErrorKind names a fault. Each kind is an error itself, for use with
// [errors.Is].
type ErrorKind uint8

// Faults of the message as a whole, which [Message.Parse], [Message.FrameErrors]
// and [Framer] report.
const (
	ErrEmpty           ErrorKind = iota + 1 // no bytes, or only line ends
	ErrNotSIP                               // the first line is no SIP start line
	ErrTooLarge                             // more bytes than the limit
	ErrTooManyHeaders                       // more headers than the limit
	ErrStartLine                            // a field is missing, or the spacing is wrong
	ErrMethod                               // the method is not a token
	ErrVersion                              // the version is not SIP/2.0
	ErrStatusCode                           // not three digits from 100 to 699
	ErrReasonPhrase                         // a character that must be escaped
	ErrRequestURI                           // <>, ?headers or a method parameter
	ErrLineEnd                              // a bare LF
	ErrTruncated                            // the bytes stop inside a line
	ErrNoBlankLine                          // no blank line closes the headers
	ErrNoFinalLineEnd                       // the last line of a fragment lacks its CRLF
	ErrHeaderName                           // the name is not a token
	ErrHeaderColon                          // no colon follows the name
	ErrRepeatedHeader                       // a single-valued header occurs again
	ErrShortBody                            // Content-Length exceeds the bytes present
	ErrNoContentLength                      // a message on a stream lacks Content-Length
)

// Faults inside a header value or a URI.
const (
	ErrEmptyValue      ErrorKind = iota + 32 // a value or list item is missing
	ErrSeveralValues                         // a comma list in a single-valued header
	ErrTrailing                              // text after a complete value
	ErrCharacter                             // a control character
	ErrUTF8                                  // a broken UTF-8 sequence
	ErrToken                                 // a token is missing or holds a separator
	ErrQuote                                 // a quoted string is missing or not closed
	ErrComment                               // a comment is not closed
	ErrNumber                                // digits are missing
	ErrRange                                 // a number is out of range
	ErrParam                                 // a parameter is malformed
	ErrParamValue                            // a well-known parameter has the wrong form
	ErrDuplicateParam                        // a parameter name occurs twice
	ErrParamNotAllowed                       // the header takes no parameters
	ErrFeatureValue                          // a feature tag's value breaks RFC 3840 9
	ErrScheme                                // a URI has no scheme
	ErrURI                                   // a URI is cut short or holds a forbidden character
	ErrURISpace                              // white space inside a URI
	ErrEscape                                // % without two hex digits
	ErrHost                                  // no host name or IP address
	ErrPort                                  // no port from 0 to 65535
	ErrDisplayName                           // a display name needs quotes
	ErrNeedsBrackets                         // a URI must be inside <>
	ErrUnclosedBracket                       // < without >
	ErrVia                                   // not protocol/version/transport host
	ErrCSeq                                  // not a number and a method
	ErrRAck                                  // not two numbers and a method
	ErrCallID                                // not word or word@word
	ErrContentLength                         // not a number of bytes
	ErrContentID                             // not <left@right>
	ErrMediaType                             // not type/subtype
	ErrDisposition                           // the disposition type is not a token
	ErrLanguage                              // not a language tag
	ErrDate                                  // not an RFC 1123 date in GMT
	ErrWarning                               // not code, agent and text
	ErrAuth                                  // not a scheme and name=value pairs
	ErrProduct                               // not products and comments
	ErrPrivacy                               // not tokens joined by semicolons
	ErrPreference                            // a caller preference does not start with *
	ErrDirective                             // not a Request-Disposition directive
	ErrReferSub                              // neither true nor false
	ErrReplaces                              // to-tag or from-tag is missing
	ErrEventType                             // not tokens joined by dots
)

// Faults of a multipart body.
const (
	ErrBoundary         ErrorKind = iota + 96 // the boundary parameter is missing or malformed
	ErrNoParts                                // no delimiter opens a part
	ErrNoCloseDelimiter                       // the closing delimiter is missing
	ErrPartBlankLine                          // no blank line precedes a part's content
	ErrTooDeep                                // more levels than the limit
)

// Faults of a call rather than of the input.
const (
	ErrMissing        ErrorKind = iota + 112 // the header that was asked for is absent
	ErrValueType                             // the Go type does not fit the header
	ErrLineBreak                             // CR or LF in a value to be encoded
	ErrBoundaryInPart                        // a part to be encoded holds the delimiter
	ErrWrongMessage                          // a message is not of the kind that the call needs
	ErrNoTag                                 // From or To lacks the tag that a dialog needs
)

// Reasons besides syntax for which [Receiver.Check] turns a request down.
const (
	ErrCSeqMethod  ErrorKind = iota + 128 // CSeq names another method than the request line
	ErrUnsupported                        // a method, URI scheme, extension or body that the receiver lacks
	ErrTooManyHops                        // Max-Forwards is 0
)

var errorTexts = [...]string{
	ErrEmpty:           "expected a SIP message, found no text",
	ErrNotSIP:          "expected a SIP request line or status line",
	ErrTooLarge:        "the message is larger than the size limit",
	ErrTooManyHeaders:  "the message has more headers than the limit",
	ErrStartLine:       "expected three fields separated by single spaces in the start line",
	ErrMethod:          "expected a method that is a token",
	ErrVersion:         "expected the version SIP/2.0",
	ErrStatusCode:      "expected a three-digit status code from 100 to 699",
	ErrReasonPhrase:    "expected this character of the reason phrase to be %-escaped",
	ErrRequestURI:      "expected a Request-URI without <>, ?headers or a method parameter",
	ErrLineEnd:         "expected CRLF at the end of the line, found a bare LF",
	ErrTruncated:       "expected the rest of the message, but the bytes stop here",
	ErrNoBlankLine:     "expected a blank line after the headers",
	ErrNoFinalLineEnd:  "expected CRLF after the last line of the fragment",
	ErrHeaderName:      "expected a header name that is a token",
	ErrHeaderColon:     "expected a colon after the header name",
	ErrRepeatedHeader:  "expected this header only once",
	ErrShortBody:       "expected as many body bytes as Content-Length says, found fewer",
	ErrNoContentLength: "expected a Content-Length header on a stream transport",

	ErrEmptyValue:      "expected a value, found none",
	ErrSeveralValues:   "expected one value, found a comma list",
	ErrTrailing:        "expected the value to end here",
	ErrCharacter:       "expected printable text, found a control character",
	ErrUTF8:            "expected text in UTF-8",
	ErrToken:           "expected a token (letters, digits and -.!%*_+`'~)",
	ErrQuote:           "expected a string with an opening and a closing double quote",
	ErrComment:         "expected ) to close the comment",
	ErrNumber:          "expected a decimal number",
	ErrRange:           "expected a number within the range of this field",
	ErrParam:           "expected a parameter as name or name=value, with a token, host or quoted string as value",
	ErrParamValue:      "expected a value of the form that is defined for this parameter",
	ErrDuplicateParam:  "expected each parameter name only once",
	ErrParamNotAllowed: "expected no header parameters here",
	ErrFeatureValue:    `expected a feature tag's value in quotes, as "a,b", "#=1" or "<text>"`,
	ErrScheme:          "expected a URI that starts with a scheme, such as sip:",
	ErrURI:             "expected a complete URI, with any special character %-escaped",
	ErrURISpace:        "expected no white space in a URI or inside its <>",
	ErrEscape:          "expected two hex digits after %",
	ErrHost:            "expected a host name, an IPv4 address, or an IPv6 address in []",
	ErrPort:            "expected a port from 0 to 65535",
	ErrDisplayName:     "expected a display name made of tokens, or one in double quotes",
	ErrNeedsBrackets:   "expected this URI inside <>",
	ErrUnclosedBracket: "expected > to close the URI",
	ErrVia:             "expected protocol/version/transport and a host, as in SIP/2.0/UDP host",
	ErrCSeq:            "expected a sequence number, white space and a method",
	ErrRAck:            "expected a response number, a sequence number and a method",
	ErrCallID:          "expected a call identifier as word or word@word",
	ErrContentLength:   "expected the body's length as a decimal number of bytes",
	ErrContentID:       "expected a content identifier as <left@right>",
	ErrMediaType:       "expected a media type as type/subtype",
	ErrDisposition:     "expected a disposition type that is an unquoted token",
	ErrLanguage:        "expected a language tag, such as en or en-GB",
	ErrDate:            "expected a date in the form Sat, 13 Nov 2010 23:29:00 GMT",
	ErrWarning:         "expected a three-digit code, an agent and a quoted text, separated by single spaces",
	ErrAuth:            "expected an authentication scheme and name=value pairs separated by commas",
	ErrProduct:         "expected products (name or name/version) and (comments) separated by white space",
	ErrPrivacy:         "expected privacy values joined by semicolons",
	ErrPreference:      "expected * before the feature parameters",
	ErrDirective:       "expected a directive such as proxy, redirect, no-fork or sequential",
	ErrReferSub:        "expected true or false",
	ErrReplaces:        "expected both a to-tag and a from-tag",
	ErrEventType:       "expected an event package, with any templates joined by single dots",

	ErrBoundary:         "expected a boundary parameter of 1 to 70 permitted characters",
	ErrNoParts:          "expected a line --boundary that opens a body part",
	ErrNoCloseDelimiter: "expected the closing line --boundary--",
	ErrPartBlankLine:    "expected a blank line before the content of the body part",
	ErrTooDeep:          "multipart bodies are nested deeper than the limit",

	ErrMissing:        "the header is absent",
	ErrValueType:      "the value's type does not fit the header",
	ErrLineBreak:      "expected a value without CR or LF",
	ErrBoundaryInPart: "expected a boundary that starts no line of any part",
	ErrWrongMessage:   "the method, status or dialog of the message does not fit the call",
	ErrNoTag:          "expected a tag parameter, which a dialog needs",

	ErrCSeqMethod:  "expected the method of the request line",
	ErrUnsupported: "the receiver does not support this",
	ErrTooManyHops: "the request may not be forwarded again",
}

// Error says what was expected.
func (k ErrorKind) Error() string {
	if int(k) < len(errorTexts) && errorTexts[k] != "" {
		return errorTexts[k]
	}
	return "ErrorKind(" + strconv.Itoa(int(k)) + ")"
}

// Error is a fault and its place.
//
// Offset and Length give the narrowest faulty span; Length is 0 where something
// is missing. They count in the bytes given to [Message.Parse] if the error was
// reached through a Message, Header or Multipart, and otherwise in the bytes
// given to the value's own Parse. For a header that was added rather than
// parsed they count in that header's line. Encoders leave them 0.
type Error struct {
	Kind ErrorKind
	// Header is the header that the fault lies in. It is HeaderOther outside the
	// headers, and in a header that this package has no ID for.
	Header         HeaderID
	Offset, Length int
}

// Error names the header, the place and the cause.
func (e Error) Error() string {
	text := "sipmsg: "
	if e.Header != HeaderOther {
		text += e.Header.String() + ": "
	}
	if e.Offset != 0 || e.Length != 0 {
		text += "byte " + strconv.Itoa(e.Offset) + ": "
	}
	return text + e.Kind.Error()
}

// Unwrap returns the kind.
func (e Error) Unwrap() error { return e.Kind }

func errorAt(kind ErrorKind, from, to int) Error {
	return Error{Kind: kind, Offset: from, Length: to - from}
}
