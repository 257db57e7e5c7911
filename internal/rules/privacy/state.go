package privacy

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var stateRules = []rules.Rule{{
	ID: "privacy/identity-reaches-client", Severity: rules.Warning, Source: "RFC 3325 7", Profiles: rules.PoC,
	Why:    "With Privacy: id, the last trusted element removes P-Asserted-Identity. A PoC client is normally outside the trust domain, so it would learn who asked to stay anonymous.",
	Except: "Hops between the core and servers; a receiver that the capture does not show to be a PoC client.",
	On:     rules.On{Messages: rules.Requests | rules.Provisional | rules.Final, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		const text = "P-Asserted-Identity %s is delivered to a PoC client in spite of Privacy: id"
		s := c.Step
		if mayLeak(&c.Facts) && leaks(c.Message) && s.SentToClient() {
			c.Report(c.Value(sipmsg.HeaderPAssertedIdentity), text, c.Value(sipmsg.HeaderPAssertedIdentity))
		}
		if request := s.Tx.Request; !c.IsRequest() && s.Exchange.Initial && request != nil && mayLeak(&request.Facts) && s.SentByClient() {
			if m := c.Reopen(request); leaks(m) {
				identity := m.SIP.Get(sipmsg.HeaderPAssertedIdentity)
				c.ReportAt(request, identity, text, identity).See(s.Record, "the receiver answers as a PoC client")
			}
		}
	}),
}, {
	ID: "privacy/preferred-identity-forwarded", Severity: rules.Warning, Tolerated: true, Source: "RFC 3325 6",
	Why:    "The proxy that asserts an identity removes the P-Preferred-Identity that the user sent as a hint. Later hops go by the asserted identity.",
	Except: "A proxy that asserts nothing, and so may be outside the trust domain. That is reported only in PoC traffic, and is never an error.",
	On:     rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderPPreferredIdentity), Tracked: rules.Forwarded},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		in := s.Forwards
		asserts := c.Has.Has(sipmsg.HeaderPAssertedIdentity) && !in.Has.Has(sipmsg.HeaderPAssertedIdentity)
		if in.Has.Has(sipmsg.HeaderPPreferredIdentity) && (asserts || s.Call.Profiles.Meets(rules.PoC) && (in.FromOriginator() || s.Tx.Forwarded && !c.IsRequest())) {
			c.Report(c.Value(sipmsg.HeaderPPreferredIdentity), "the proxy forwards P-Preferred-Identity, which it must remove").
				See(in, "as the proxy received it").UnprovenIf(!asserts)
		}
	}),
}, {
	ID: "privacy/identity-removed-despite-none", Severity: rules.Warning, Source: "RFC 3325 5, 7",
	Why:    "With Privacy: none, a proxy keeps P-Asserted-Identity, even towards an element that it does not trust.",
	Except: "An identity that comes straight from the user agent, which the proxy need not trust.",
	On: rules.On{
		Messages: rules.Requests, With: rules.Headers(sipmsg.HeaderPrivacy), Without: rules.Headers(sipmsg.HeaderPAssertedIdentity), Tracked: rules.Forwarded,
	},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		in := c.Step.Forwards
		if in.Has.Has(sipmsg.HeaderPAssertedIdentity) && (!in.FromOriginator() || in.Agent == decode.Server) && c.Value(sipmsg.HeaderPrivacy).EqualFold("none") {
			c.Report(c.Value(sipmsg.HeaderPrivacy), "the proxy removed P-Asserted-Identity in spite of Privacy: none").See(in, "as the proxy received it")
		}
	}),
}}

func mayLeak(f *decode.Facts) bool {
	return f.Has.Has(sipmsg.HeaderPAssertedIdentity) && f.Has.Has(sipmsg.HeaderPrivacy)
}

func leaks(m *decode.Message) bool {
	privacy := sipmsg.Privacy{Text: m.SIP.Get(sipmsg.HeaderPrivacy)}
	return privacy.Has("id") && !privacy.Has("none")
}
