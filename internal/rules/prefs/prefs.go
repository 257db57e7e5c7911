// Package prefs holds the rules about feature tags and caller preferences (RFC 3840, RFC 3841).
package prefs

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	preferenceHeaders = rules.Headers(sipmsg.HeaderAcceptContact, sipmsg.HeaderRejectContact)
	withPreferences   = rules.On{Messages: rules.Requests, With: preferenceHeaders}
)

// Rules lists the rules of this area.
var Rules = slices.Concat(preferenceRules, instanceRules)

var preferenceRules = []rules.Rule{{
	ID: "prefs/feature-tag-inside-uri", Severity: rules.Warning, Source: "RFC 3840 9",
	Why:    "A feature tag is a parameter of the Contact header, so it follows the closing >. Inside the brackets it is a URI parameter, and nobody sees the feature.",
	Except: "Base tags that could as well be URI parameters, such as type or data; a tag that also stands after the URI.",
	On:     rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderContact)}, Echoed: true,
	Check: rules.MessageCheck(eachValue(checkTagsInURI)),
}, {
	ID: "prefs/feature-tag-not-encoded", Severity: rules.Warning, Source: "RFC 3840 5, 9",
	Why:    "On the wire a base tag drops its sip. prefix, as in isfocus, and every other tag gains a +, as in +g.poc.talkburst. Written otherwise it is not the tag that peers match on.",
	Except: "+sip.instance and other tags of the sip tree that are not base tags; the Reject-Contact values that the PoC 2 call flows print, in PoC traffic.",
	On:     rules.On{Messages: rules.SIP, With: append(rules.Headers(sipmsg.HeaderContact), preferenceHeaders...)}, Echoed: true,
	Check: rules.MessageCheck(eachValue(checkTagEncoding)),
}, {
	ID: "prefs/flag-without-effect", Severity: rules.Warning, Source: "RFC 3841 10",
	Why:    "require and explicit are bare flags of Accept-Contact. With a value, or in Reject-Contact, they are unknown parameters that a proxy ignores.",
	Except: "The Reject-Contact values that the PoC 2 call flows print, in PoC traffic.",
	On:     withPreferences,
	Check: rules.MessageCheck(eachPreference(func(c *rules.MessageContext, v *decode.FeatureSet) {
		for _, p := range v.Params {
			switch {
			case !header.OneOf(p.Name, "require", "explicit"):
			case v.Header == sipmsg.HeaderRejectContact:
				c.Report(p.Name, "Reject-Contact has the parameter %s; expected it only in Accept-Contact", p.Name)
			case p.Value != nil:
				c.Report(p.Name, "Accept-Contact has %s=%s; expected %s without a value", p.Name, p.Value, p.Name)
			}
		}
	})),
}, {
	ID: "prefs/preference-without-feature", Severity: rules.Warning, Source: "RFC 3841 9.2",
	Why: "A caller preference selects contacts by its feature tags. One that has none expresses no preference.",
	On:  withPreferences,
	Check: rules.MessageCheck(eachPreference(func(c *rules.MessageContext, v *decode.FeatureSet) {
		for _, p := range v.Params {
			if !header.OneOf(p.Name, "require", "explicit") {
				return
			}
		}
		span := []byte(v.Text)
		if len(span) == 0 {
			span = header.Name(c, v.Header)
		}
		c.Report(span, "a value of %s has no feature tag; expected at least one after the *", v.Header)
	})),
}, {
	ID: "prefs/conflicting-directives", Severity: rules.Warning, Source: "RFC 3841 9.1",
	Why:   "The directives of Request-Disposition come in pairs of opposites, and a request has at most one of each pair.",
	On:    rules.On{Messages: rules.Requests, With: rules.Headers(sipmsg.HeaderRequestDisposition)},
	Check: rules.MessageCheck(checkDirectives),
}}

// eachValue calls check for each value of the valid headers that carry feature tags.
func eachValue(check func(*rules.MessageContext, *decode.FeatureSet)) func(*rules.MessageContext) {
	return func(c *rules.MessageContext) {
		for _, set := range c.FeatureSets {
			if c.Valid(set.Header) && !isPrintedRejection(c, set) {
				check(c, set)
			}
		}
	}
}

// isPrintedRejection reports whether a value is one with which PoC 2 shuns
// answering machines and recorders. Clients copy its spelling from the call flows.
func isPrintedRejection(c *rules.MessageContext, set *decode.FeatureSet) bool {
	return set.Header == sipmsg.HeaderRejectContact && c.Profiles.Meets(rules.PoC) &&
		set.Text.Has("sip.automata") && set.Text.Has("sip.actor")
}

// eachPreference is eachValue without Contact.
func eachPreference(check func(*rules.MessageContext, *decode.FeatureSet)) func(*rules.MessageContext) {
	return eachValue(func(c *rules.MessageContext, set *decode.FeatureSet) {
		if set.Header != sipmsg.HeaderContact {
			check(c, set)
		}
	})
}

func checkDirectives(c *rules.MessageContext) {
	opposites := [...]string{
		"proxy", "redirect", "cancel", "no-cancel", "fork", "no-fork",
		"recurse", "no-recurse", "parallel", "sequential", "queue", "no-queue",
	}
	var seen [len(opposites)]bool
	for directive, err := range c.SIP.Tokens(sipmsg.HeaderRequestDisposition) {
		if i := slices.IndexFunc(opposites[:], directive.EqualFold); i >= 0 && err == nil {
			seen[i] = true
			if seen[i^1] {
				c.Report(directive.Text, "Request-Disposition has both %s and %s; expected one of them", opposites[i^1], opposites[i])
			}
		}
	}
}
