package conference

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/confinfo"
	"github.com/pocwire/pocwire/internal/decode/xmldoc"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/xmlbody"
)

var onFaulty = rules.On{Part: decode.Conference, Faulty: true}

// documentRules are about one document.
var documentRules = []rules.Rule{{
	ID: "conference/malformed-document", Severity: rules.Error, Source: "RFC 4575 4.1",
	Why: "A conference document must be well-formed XML 1.0 in UTF-8. The subscriber can use none of it otherwise.",
	On:  onFaulty, Check: xmlbody.Faults(xmldoc.Malformed, "malformed XML in the conference-info"),
}, {
	ID: "conference/invalid-document", Severity: rules.Error, Source: "RFC 4575 4.1, 6",
	Why:    "The root element, its entity and version, and each state tell the subscriber how to apply a document. It cannot do so if they break the schema.",
	Except: "Any prefix for the namespace.",
	On:     onFaulty, Check: xmlbody.Faults(xmldoc.Invalid, "the conference-info cannot be applied"),
}, {
	ID: "conference/unexpected-content", Severity: rules.Warning, Tolerated: true, Source: "RFC 4575 4.1, 5.7, 6",
	Why:    "A conference document must be valid by its schema, and give each user and endpoint its key. Most subscribers skip what they do not expect, but one that validates drops the whole document.",
	Except: "Elements and attributes of other namespaces, where the schema allows them.",
	On:     onFaulty, Check: xmlbody.Faults(confinfo.Irregular, "the conference-info breaks its schema"),
}, {
	ID: "conference/missing-version", Severity: rules.Error, Source: "RFC 4575 4.3",
	Why:    "The subscriber puts documents in order by the version of their root, and by it notices one that was lost.",
	Except: "A sidebar, which needs no version.",
	On:     onFaulty, Check: xmlbody.Faults(confinfo.NoVersion, "the document has no version"),
}, {
	ID: "conference/partial-inside-full", Severity: rules.Error, Source: "RFC 4575 4.4",
	Why:    "An element without a state attribute is full, and all in it must be full too. The subscriber replaces it as a whole, and so forgets every participant that an update leaves out.",
	Except: "A full element inside a partial one.",
	On:     onFaulty, Check: xmlbody.Faults(confinfo.PartialInFull, "the conference-info has a change of state inside a full element"),
}, {
	ID: "conference/deleted-with-content", Severity: rules.Warning, Source: "RFC 4575 4.4",
	Why: "A deleted element should be empty. The subscriber ignores what is in it, such as the reason why a user left.",
	On:  onFaulty, Check: xmlbody.Faults(confinfo.DeletedWithContent, "a deleted element of the conference-info has content"),
}, {
	ID: "conference/duplicate-key", Severity: rules.Error, Source: "RFC 4575 4.5, 5.6",
	Why:    "Updates find a user, an endpoint or a sidebar by its entity, and a stream by its id. Two siblings with one key become one, so even anonymous users need a URI each.",
	Except: "The same key under another parent; keys that differ only in letter case or in a parameter.",
	On:     onFaulty, Check: xmlbody.Faults(confinfo.DuplicateKey, "the conference-info repeats a key"),
}, {
	ID: "conference/incomplete-full-document", Severity: rules.Warning, Tolerated: true, Source: "RFC 4575 5.2",
	Why:    "A full document must have a conference-description and a users element, even if they are empty.",
	Except: "A partial or deleted document.",
	On:     onFaulty, Check: xmlbody.Faults(confinfo.Incomplete, "the full document is incomplete"),
}}
