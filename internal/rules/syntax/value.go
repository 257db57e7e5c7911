package syntax

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var valueRules = []rules.Rule{{
	ID: "syntax/empty-value", Severity: rules.Error, Source: "RFC 3261 7.3.1, 25.1",
	Why:    "Most headers need a value, and a list has one on each side of every comma." + unlessInformative,
	Except: "Headers that may be empty, such as Supported, Allow, Accept and Subject.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrEmptyValue)),
}, {
	ID: "syntax/text-after-value", Severity: rules.Error, Source: "RFC 3261 7.3.1, 25.1",
	Why:    "Only a semicolon and a parameter, or in a list a comma, may follow a complete value. Other text there usually means that this separator was left out." + unlessInformative,
	Except: "White space at the end of the line.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrTrailing)),
}, {
	ID: "syntax/bad-character", Severity: rules.Error, Source: "RFC 3261 7, 25.1",
	Why:    "Headers are UTF-8 text without control characters. Strict parsers reject a name in Latin-1, a NUL or a stray CR. Latin-1 in a header that only informs, such as Subject, is a warning.",
	Except: "Tabs, and control characters that a backslash escapes in a quoted string.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrCharacter, sipmsg.ErrUTF8)),
}, {
	ID: "syntax/bad-token", Severity: rules.Error, Source: "RFC 3261 25.1",
	Why:    "Methods, option tags, event packages, states and modes are tokens: they have no quotes, spaces or separators." + unlessInformative,
	Except: "Unknown tokens.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrToken, sipmsg.ErrEventType)),
}, {
	ID: "syntax/unbalanced-quote", Severity: rules.Error, Source: "RFC 3261 25.1",
	Why:    "A quoted string needs both of its double quotes, and a comment its closing parenthesis. An open one swallows the rest of the header." + unlessInformative,
	Except: "A quote or parenthesis that a backslash escapes.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrQuote, sipmsg.ErrComment)),
}, {
	ID: "syntax/bad-number", Severity: rules.Error, Source: "RFC 3261 25.1",
	Why:    "Counts and durations are plain decimal digits, with no sign, unit or date." + unlessInformative,
	Except: "Leading zeros.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrNumber)),
}, {
	ID: "syntax/number-out-of-range", Severity: rules.Error, Source: "RFC 3261 8.1.1.5, 20.19, 20.22; RFC 3262 7.1",
	Why:    "A CSeq number is below 2^31, Max-Forwards at most 255, RSeq at least 1, and other numbers fit 32 bits. A receiver rejects a larger one or wraps it around. Where no clause states the limit, as in Session-Expires, this is never an error." + unlessInformative,
	Except: "Leading zeros, and a CSeq of 0.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrRange)),
}, {
	ID: "syntax/bad-parameter", Severity: rules.Error, Source: "RFC 3261 7.3.1, 25.1; RFC 3325 9.1",
	Why:    "A header parameter is a name, or a name and a token, host or quoted string. P-Asserted-Identity and P-Preferred-Identity take none at all. One there is a warning, since the identity can still be read.",
	Except: "Unknown parameters, and white space around the semicolon and the equals sign.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrParam, sipmsg.ErrParamNotAllowed)),
}, {
	ID: "syntax/bad-parameter-value", Severity: rules.Error, Source: "RFC 3261 25.1; RFC 4028 4",
	Why: "A parameter that its header defines must have the defined form: tag and branch are tokens, expires is a number, q is from 0 to 1, and refresher is uac or uas." + unlessInformative,
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrParamValue)),
}, {
	ID: "syntax/repeated-parameter", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 7.3.1, 19.1.1; RFC 3841 10",
	Why:    "A parameter name occurs once in a URI or a header value. That includes feature tags, require and explicit. Receivers keep one of the two, and need not keep the same one.",
	Except: "The same name once in the URI and once after it, or in different values of a list.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrDuplicateParam)),
}, {
	ID: "syntax/bad-feature-value", Severity: rules.Warning, Source: "RFC 3840 9",
	Why:    "The value of a feature tag is always in double quotes, and is a list of tokens or numeric ranges, or one string in angle brackets. Any other value makes it an ordinary parameter, which is legal, but which no preference matches.",
	Except: "A tag without a value, and ordinary parameters such as q and expires.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrFeatureValue)),
}, {
	ID: "syntax/preference-without-star", Severity: rules.Error, Source: "RFC 3841 10",
	Why: "Each value of Accept-Contact and Reject-Contact is a * followed by parameters, each after a semicolon.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrPreference)),
}, {
	ID: "syntax/bad-via", Severity: rules.Error, Source: "RFC 3261 20.42",
	Why:    "A Via names the protocol, its version and the transport, and then the host that responses go back to.",
	Except: "Unknown transports, and white space around the slashes.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrVia)),
}, {
	ID: "syntax/bad-cseq", Severity: rules.Error, Source: "RFC 3261 20.16",
	Why: "CSeq is a number and a method. Without both, no response can be matched to its request.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrCSeq)),
}, {
	ID: "syntax/bad-rack", Severity: rules.Error, Source: "RFC 3262 7.2",
	Why: "RAck is the RSeq of a provisional response, then its CSeq number and method. Without all three a PRACK acknowledges nothing.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrRAck)),
}, {
	ID: "syntax/bad-call-id", Severity: rules.Error, Source: "RFC 3261 20.8, 25.1",
	Why: "A call identifier is a word, or two joined by one @. It has no white space, semicolon, comma or equals sign. Receivers only compare it, so a wrong character that cannot end it early is a warning.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrCallID)),
}, {
	ID: "syntax/bad-media-type", Severity: rules.Error, Source: "RFC 3261 20.1, 20.15",
	Why:    "Content-Type and the values of Accept are a type, a slash and a subtype. A receiver picks its parser by them.",
	Except: "Unknown types.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrMediaType)),
}, {
	ID: "syntax/bad-disposition", Severity: rules.Error, Source: "RFC 3261 20.11, 25.1",
	Why:    "The type in Content-Disposition is a token without quotes. A receiver that cannot read it does not know what the body is for.",
	Except: "Unknown types, and a quoted handling parameter.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrDisposition)),
}, {
	ID: "syntax/bad-date", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 16.3, 20.17",
	Why: "SIP has one form of date, that of RFC 1123, and one time zone, GMT. A receiver passes over any other, so a device cannot set its clock by it.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrDate)),
}, {
	ID: "syntax/bad-warning", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 20.43",
	Why: "A Warning is a three-digit code, the host or pseudonym that added it, and a text in double quotes. It only informs, so a receiver passes over a malformed one.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrWarning)),
}, {
	ID: "syntax/bad-authentication", Severity: rules.Error, Source: "RFC 3261 25.1",
	Why:    "A challenge or credentials is a scheme, then name=value pairs with commas between them.",
	Except: "Unknown schemes and parameters; values folded over several lines; the Bearer token of RFC 8898.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrAuth)),
}, {
	ID: "syntax/bad-product", Severity: rules.Note, Tolerated: true, Source: "RFC 3261 20.35, 20.41, 25.1",
	Why:    "User-Agent and Server hold products, as name or name/version, and comments. Commas, colons and further slashes belong inside the parentheses of a comment. Many working devices put free text here.",
	Except: "A comment with no space before it.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrProduct)),
}, {
	ID: "syntax/bad-privacy", Severity: rules.Error, Source: "RFC 3323 4.2",
	Why:    "Unlike other lists, the values of Privacy are joined by semicolons. A service that cannot read them may reveal what the user asked to hide.",
	Except: "Unknown values.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrPrivacy)),
}, {
	ID: "syntax/bad-replaces", Severity: rules.Error, Source: "RFC 3891 6.1",
	Why: "Replaces names a dialog by its Call-ID, one to-tag and one from-tag. With less it matches none.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrReplaces)),
}, {
	ID: "syntax/bad-keyword", Severity: rules.Error, Source: "RFC 3841 10; RFC 4488 4",
	Why:    "Two headers take their values from a closed set: Refer-Sub is true or false, and Request-Disposition has twelve directives.",
	Except: "Any letter case.",
	On:     faulty, Check: rules.MessageCheck(claim(sipmsg.ErrReferSub, sipmsg.ErrDirective)),
}, {
	ID: "syntax/bad-language", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 20.3, 20.13, 25.1",
	Why: "A language tag is groups of at most eight characters joined by hyphens. A locale name such as en_GB is not one. A receiver falls back on its own language.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrLanguage)),
}, {
	ID: "syntax/bad-content-id", Severity: rules.Error, Source: "RFC 2392 2",
	Why: "A Content-ID is left@right inside angle brackets. A cid: URL finds its body by that form. With the brackets but without the @ it is a warning, since it can still be matched.",
	On:  faulty, Check: rules.MessageCheck(claim(sipmsg.ErrContentID)),
}}
