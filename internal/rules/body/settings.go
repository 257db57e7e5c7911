package body

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/xmldoc"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/xmlbody"
	"github.com/pocwire/pocwire/sipmsg"
)

var onFaultySettings = rules.On{Part: decode.PoCSettings, Faulty: true}

// settingsRules are about the document in which a client publishes its answer
// mode and its barring.
var settingsRules = []rules.Rule{{
	ID: "body/malformed-poc-settings", Severity: rules.Error, Source: "RFC 4354 6",
	Why: "A PoC-settings document must be well-formed XML 1.0 in UTF-8. The server can use none of it otherwise.",
	On:  onFaultySettings, Check: xmlbody.Faults(xmldoc.Malformed, "malformed XML in the poc-settings"),
}, {
	ID: "body/invalid-poc-settings", Severity: rules.Error, Source: "RFC 4354 6.1",
	Why:    "A PoC-settings document must comply with its schema. A server that validates refuses it, and one that does not may keep the wrong answer mode.",
	Except: "Any prefix; elements and attributes of other namespaces.",
	On:     onFaultySettings, Check: xmlbody.Faults(xmldoc.Invalid, "the poc-settings break their schema"),
}, {
	ID: "body/poc-settings-not-one-entity", Severity: rules.Warning, Source: "RFC 4354 5.14",
	Why:    "A client should publish its own settings, as a single entity.",
	Except: "A refresh without a body, and a NOTIFY, which may have any number.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodPublish), Part: decode.PoCSettings},
	Check: rules.PartCheck(func(c *rules.PartContext) {
		switch p, entities := c.Part, c.Part.Settings.Entities; {
		case p.Faulty:
		case len(entities) == 0:
			c.Report(p.LineAt(0), "the published poc-settings have no entity: expected one")
		case len(entities) > 1:
			c.Report(p.Span(entities[1].Offset, entities[1].Length), "the published poc-settings have %d entity elements: expected one", len(entities))
		}
	}),
}}
