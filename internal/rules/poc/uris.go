package poc

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// uriRules are about the parameters that PoC puts inside a URI.
var uriRules = []rules.Rule{{
	ID: "poc/misspelt-uri-parameter", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Receivers ignore a URI parameter that they do not know. With sessiontype for session, the peer never learns which kind of session it is in.",
	Except: "Unknown parameters that resemble none of PoC's.",
	On:     rules.On{Messages: rules.SIP},
	Check: rules.MessageCheck(eachURIParam(func(c *rules.MessageContext, p sipmsg.Param) {
		if meant := meantURIParam(p); meant != "" {
			c.Report(p.Name, "unknown URI parameter %q; did you mean %q?", p.Name, meant)
		}
	})),
}, {
	ID: "poc/unknown-uri-parameter-value", Severity: rules.Warning, Source: controlPlane, Basis: rules.Recall,
	Why:    "The session parameter is 1-1, adhoc, prearranged or chat, and uriusage is user or group. A server may refuse an invitation with any other value.",
	Except: "Any letter case, and adhoc with a single invitee.",
	On:     rules.On{Messages: rules.SIP},
	Check: rules.MessageCheck(eachURIParam(func(c *rules.MessageContext, p sipmsg.Param) {
		if p.Name.EqualFold("session") {
			expectValue(c, p, "1-1, adhoc, prearranged or chat", sessionTypes)
		} else if p.Name.EqualFold("uriusage") {
			expectValue(c, p, "user or group", usages)
		}
	})),
}, {
	ID: "poc/session-type-outside-uri", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why: "The session type is a parameter of the URI. After the closing bracket, or without brackets, it belongs to the header, and is lost when the peer uses the URI.",
	On:  onValues(sipmsg.HeaderContact),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		contact := c.FirstContact()
		if contact == nil {
			return
		}
		if value, ok := contact.Get("session"); ok && slices.ContainsFunc(sessionTypes, value.EqualFold) {
			c.Report(value, "session=%s is a parameter of the Contact header: expected it inside <>, as part of the URI", value)
		}
	}),
}}

var (
	sessionTypes = []string{"1-1", "adhoc", "prearranged", "chat"}
	usages       = []string{"user", "group"}
)

func meantURIParam(p sipmsg.Param) string {
	switch {
	case p.Name.EqualFold("session"):
		return ""
	case startsWith(p.Name, "sess") && slices.ContainsFunc(sessionTypes, p.Value.EqualFold),
		p.Name.EqualFold("sessiontype"), p.Name.EqualFold("session-type"):
		return "session"
	}
	return spelling.Meant(p.Name, "session", "uriusage", "b2bua")
}

func expectValue(c *rules.MessageContext, p sipmsg.Param, expected string, known []string) {
	if slices.ContainsFunc(known, p.Value.EqualFold) {
		return
	}
	span := p.Value
	if len(span) == 0 {
		span = p.Name
	}
	c.Report(span, "URI parameter %s has the unknown value %q: expected %s%s", p.Name, p.Value, expected, spelling.Hint(p.Value, known...))
}

// eachURIParam returns a check that visits the URIs which the sender chose. The
// Request-URI inside a dialog is the peer's Contact, and so is left out.
func eachURIParam(visit func(*rules.MessageContext, sipmsg.Param)) func(*rules.MessageContext) {
	return func(c *rules.MessageContext) {
		if contact := c.FirstContact(); contact != nil {
			for _, p := range contact.URIParams {
				visit(c, p)
			}
		}
		if c.IsRequest() && isInitial(c) && c.Method != sipmsg.MethodCancel {
			visitText(c, c.SIP.RequestURI, visit)
		}
		for _, identity := range c.Identities {
			if identity.Header == sipmsg.HeaderPAssertedIdentity {
				visitParams(c, &identity.URI, visit)
			}
		}
		if c.Has.Has(sipmsg.HeaderReferTo) && bytes.IndexByte(c.Value(sipmsg.HeaderReferTo), ';') >= 0 {
			visitAddresses(c, sipmsg.HeaderReferTo, visit)
		}
		for i := range c.Parts {
			if p := &c.Parts[i]; p.Kind == decode.ResourceList {
				for entry := range p.List.Entries() {
					visitText(c, entry.URI, visit)
				}
			}
		}
	}
}

func visitAddresses(c *rules.MessageContext, id sipmsg.HeaderID, visit func(*rules.MessageContext, sipmsg.Param)) {
	for address, err := range c.SIP.Addresses(id) {
		if err == nil {
			visitParams(c, &address.URI, visit)
		}
	}
}

func visitText(c *rules.MessageContext, text sipmsg.Text, visit func(*rules.MessageContext, sipmsg.Param)) {
	var uri sipmsg.URI
	if bytes.IndexByte(text, ';') >= 0 && uri.Parse(text) == nil {
		visitParams(c, &uri, visit)
	}
}

func visitParams(c *rules.MessageContext, uri *sipmsg.URI, visit func(*rules.MessageContext, sipmsg.Param)) {
	for p := range uri.Params.All() {
		visit(c, p)
	}
}
