package privacy

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	withPrivacy     = rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderPrivacy)}
	identityHeaders = rules.Headers(sipmsg.HeaderPAssertedIdentity, sipmsg.HeaderPPreferredIdentity)
	withIdentity    = rules.On{Messages: rules.SIP, With: identityHeaders}
)

var messageRules = []rules.Rule{{
	ID: "privacy/none-with-other-values", Severity: rules.Error, Source: "RFC 3323 4.2",
	Why: "Privacy: none forbids every privacy function, so it must stand alone. Beside another value, services disagree on whether to hide the user.",
	On:  withPrivacy,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		list := severalValues(c)
		if !list.Has("none") {
			return
		}
		for value := range list.All() {
			if !value.EqualFold("none") {
				c.Report(list.Text, "Privacy has both none and %s; expected none alone", value)
				return
			}
		}
	}),
}, {
	ID: "privacy/repeated-value", Severity: rules.Warning, Tolerated: true, Source: "RFC 3323 4.2",
	Why:    "Each privacy value occurs at most once in the header. A second one changes nothing.",
	Except: "Values that neither RFC 3323 nor RFC 3325 defines.",
	On:     withPrivacy,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		known := [...]string{"header", "session", "user", "none", "critical", "id"}
		var seen [len(known)]bool
		list := severalValues(c)
		for value := range list.All() {
			if i := slices.IndexFunc(known[:], value.EqualFold); i >= 0 {
				if seen[i] {
					c.Report(value, "Privacy repeats the value %s; expected each value once", value)
				}
				seen[i] = true
			}
		}
	}),
}, {
	ID: "privacy/critical-alone", Severity: rules.Warning, Tolerated: true, Source: "RFC 3323 4.2",
	Why: "critical says that the privacy asked for must not be skipped. By itself it asks for none, and nothing is hidden.",
	On:  withPrivacy,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if value := c.Value(sipmsg.HeaderPrivacy); value.EqualFold("critical") && c.Valid(sipmsg.HeaderPrivacy) {
			c.Report(value, "Privacy has only critical; expected it after a value such as id, user, header or session")
		}
	}),
}, {
	ID: "privacy/identity-scheme", Severity: rules.Warning, Tolerated: true, Source: "RFC 3325 9.1, 9.2",
	Why: "An asserted or preferred identity is a sip, sips or tel URI. A receiver has no use for any other.",
	On:  withIdentity,
	Check: rules.MessageCheck(eachIdentity(func(c *rules.MessageContext, id sipmsg.HeaderID) {
		for _, identity := range c.Identities {
			if uri := &identity.URI; identity.Header == id && !uri.IsSIP() && !uri.IsTel() {
				c.Report(uri.Text(), "%s is %q; expected a sip, sips or tel URI", id, uri.Text())
			}
		}
	})),
}, {
	ID: "privacy/too-many-identities", Severity: rules.Warning, Tolerated: true, Source: "RFC 3325 9.1, 9.2",
	Why:    "P-Asserted-Identity and P-Preferred-Identity each hold at most one sip or sips URI and one tel URI. With more, it is open who the user is.",
	Except: "One of each, in one row or two, and a comma in a display name.",
	On:     withIdentity,
	Check: rules.MessageCheck(eachIdentity(func(c *rules.MessageContext, id sipmsg.HeaderID) {
		var sip, tel bool
		for _, identity := range c.Identities {
			if identity.Header != id {
				continue
			}
			uri := &identity.URI
			if sip && uri.IsSIP() || tel && uri.IsTel() {
				c.Report(uri.Text(), "%s has a second URI of one kind, %q; expected at most one sip or sips URI and one tel URI", id, uri.Text())
			}
			sip, tel = sip || uri.IsSIP(), tel || uri.IsTel()
		}
	})),
}}

// severalValues returns the Privacy header if it is valid and a list, and else
// an empty one.
func severalValues(c *rules.MessageContext) sipmsg.Privacy {
	if value := c.Value(sipmsg.HeaderPrivacy); bytes.IndexByte(value, ';') >= 0 && c.Valid(sipmsg.HeaderPrivacy) {
		return sipmsg.Privacy{Text: value}
	}
	return sipmsg.Privacy{}
}

// eachIdentity calls check for each identity header that is valid.
func eachIdentity(check func(*rules.MessageContext, sipmsg.HeaderID)) func(*rules.MessageContext) {
	return func(c *rules.MessageContext) {
		for _, id := range identityHeaders {
			if c.Valid(id) {
				check(c, id)
			}
		}
	}
}
