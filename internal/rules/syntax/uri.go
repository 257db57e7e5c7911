package syntax

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var uriRules = []rules.Rule{{
	ID: "syntax/bad-request-uri", Severity: rules.Error, Source: "RFC 3261 7.1, 19.1.1",
	Why:    "A Request-URI stands bare: it has no angle brackets, no ?headers and no method parameter. These creep in when it is copied from a Contact or a Refer-To.",
	Except: "A question mark in the user part, and schemes other than sip.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrRequestURI)),
}, {
	ID: "syntax/uri-without-scheme", Severity: rules.Error, Source: "RFC 3261 19.1.1, 25.1",
	Why:    "Every URI in a SIP message is absolute, and starts with a scheme such as sip: or tel:." + unlessInformative,
	Except: "Unknown schemes, and the Contact \"*\".",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrScheme)),
}, {
	ID: "syntax/space-in-uri", Severity: rules.Error, Source: "RFC 3261 19.1.2, 25.1",
	Why:    "A URI holds no white space, not even after a semicolon or next to its angle brackets. A space that belongs to it is written %20." + unlessInformative,
	Except: "White space around the header's own parameters, after the closing bracket.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrURISpace)),
}, {
	ID: "syntax/bad-uri", Severity: rules.Error, Source: "RFC 3261 19.1.2, 25.1",
	Why:    "Each part of a URI has its own set of characters, and any other, such as a second @ or a #, is written as % and two hex digits." + unlessInformative,
	Except: "Semicolons, question marks and underscores in the user part.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrURI, sipmsg.ErrEscape)),
}, {
	ID: "syntax/bad-host", Severity: rules.Error, Source: "RFC 3261 25.1; RFC 5118 4.2; RFC 5954 4.1",
	Why:    "A host is a name of letters, digits, hyphens and dots, an IPv4 address, or an IPv6 address in square brackets. An underscore is not allowed." + unlessInformative,
	Except: "A trailing dot, and an IPv6 address without brackets in the received parameter of Via.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrHost)),
}, {
	ID: "syntax/bad-port", Severity: rules.Error, Source: "RFC 3261 19.1.1, 25.1",
	Why: "The colon after a host is followed by a port, which no transport has above 65535." + unlessInformative,
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrPort)),
}, {
	ID: "syntax/bad-display-name", Severity: rules.Error, Source: "RFC 3261 20.10, 25.1",
	Why:    "A display name without quotes is made of tokens. One with a comma, an @ or letters beyond ASCII must be in double quotes." + unlessInformative,
	Except: "Several words without quotes, and no space before the angle bracket.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrDisplayName)),
}, {
	ID: "syntax/missing-angle-bracket", Severity: rules.Error, Source: "RFC 3261 20, 20.10; RFC 8217 3",
	Why:    "A URI stands between < and > if it has a display name, a comma, a semicolon or a question mark, and always in Route and Record-Route. Otherwise nobody can tell where it ends." + unlessInformative,
	Except: "A bare URI that is followed by the header's own parameters, such as ;tag=.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrNeedsBrackets, sipmsg.ErrUnclosedBracket)),
}}
