package message

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	cancel   = rules.Methods(sipmsg.MethodCancel)
	register = rules.Methods(sipmsg.MethodRegister)
	instant  = rules.Methods(sipmsg.MethodMessage)
	requires = rules.Headers(sipmsg.HeaderRequire, sipmsg.HeaderProxyRequire)
)

var methodRules = []rules.Rule{{
	ID: "message/require-in-cancel", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.2.2.3, 9.1",
	Why: "A CANCEL cannot be refused and sent again, so it must not demand extensions in Require or Proxy-Require. A receiver ignores them there.",
	On:  rules.On{Messages: rules.Requests, Methods: cancel, With: requires},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		for _, id := range requires {
			if c.Has.Has(id) {
				c.Report(header.Name(c, id), "CANCEL has a %s header; expected none, even if the canceled request had one", id)
			}
		}
	}),
}, {
	ID: "message/cancel-with-several-vias", Severity: rules.Note, Source: "RFC 3261 9.1, 16.10",
	Why: "A CANCEL goes one hop and has one Via. It has more only after a proxy that holds no state for the request has passed it on.",
	On:  rules.On{Messages: rules.Requests, Methods: cancel},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.ViaCount > 1 && c.Valid(sipmsg.HeaderVia) {
			c.Report(header.Name(c, sipmsg.HeaderVia), "CANCEL has %d Via values; expected one, unless a stateless proxy forwarded it", c.ViaCount)
		}
	}),
}, {
	ID: "message/register-uri-with-user", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 10.2",
	Why: "The Request-URI of a REGISTER names the registrar's domain and has no user part. The user goes in To. Registrars go by the domain alone.",
	On:  rules.On{Messages: rules.Requests, Methods: register},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if uri, err := c.SIP.URI(); err == nil && uri.IsSIP() && len(uri.User) > 0 {
			c.Report(uri.User, "the Request-URI of REGISTER has the user part %q; expected only the domain", uri.User)
		}
	}),
}, {
	ID: "message/register-to-not-sip", Severity: rules.Error, Source: "RFC 3261 10.2",
	Why: "The To of a REGISTER is the address of record, which must be a sip or sips URI.",
	On:  rules.On{Messages: rules.Requests, Methods: register},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if uri := &c.To.URI; !uri.IsSIP() && c.Valid(sipmsg.HeaderTo) {
			c.Report(uri.Text(), "To of REGISTER is %q; expected a sip or sips URI as the address of record", uri.Text())
		}
	}),
}, {
	ID: "message/wildcard-contact-misused", Severity: rules.Error, Source: "RFC 3261 10.2.2, 10.3",
	Why:    "Contact: * removes every binding. It must be the only Contact and come with Expires: 0, or the registrar answers 400.",
	Except: "A REGISTER without Contact, which only asks for the bindings.",
	On:     rules.On{Messages: rules.Requests, Methods: register, With: contact},
	Check:  rules.MessageCheck(checkWildcard),
}, {
	ID: "message/binding-without-expires", Severity: rules.Error, Source: "RFC 3261 10.2.4, 10.3",
	Why:    "The 200 to a REGISTER gives each binding an expires parameter, from which the client learns when to refresh it. With an Expires header in its place this is a warning, since the client falls back on that.",
	Except: "A 200 that lists no binding.",
	On:     rules.On{Messages: rules.Success, Methods: register, With: contact},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		var binding sipmsg.Address
		for list := c.SIP.List(sipmsg.HeaderContact); c.Valid(sipmsg.HeaderContact) && list.Next(&binding); {
			if uri := binding.URI.Text(); !binding.Wildcard && !binding.Params.Has("expires") {
				c.Report(uri, "the Contact %q in %s has no expires parameter; expected one on every binding", uri, c.Title()).
					ToleratedIf(c.Valid(sipmsg.HeaderExpires))
			}
		}
	}),
}, {
	ID: "message/contact-in-instant-message", Severity: rules.Warning, Tolerated: true, Source: "RFC 3428 4, 7; RFC 4475 3.1.1.11",
	Why:    "MESSAGE creates no dialog, so RFC 3428 bars Contact from it and from its 2xx. Receivers ignore it, and RFC 4475 even prints such a request as valid.",
	Except: "A redirection or a 485.",
	On:     rules.On{Messages: rules.Requests | rules.Success, Methods: instant, With: contact},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		c.Report(header.Name(c, sipmsg.HeaderContact), "%s has a Contact header; expected none, since MESSAGE creates no dialog", c.Title())
	}),
}, {
	ID: "message/body-in-instant-message-response", Severity: rules.Warning, Tolerated: true, Source: "RFC 3428 7",
	Why: "A 2xx to MESSAGE must not have a body. A reply travels in a MESSAGE of its own.",
	On:  rules.On{Messages: rules.Success, Methods: instant},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if body := bytes.TrimSpace(c.SIP.Body); len(body) > 0 {
			c.Report(body, "%s has a body of %d bytes; expected none", c.Title(), len(c.SIP.Body))
		}
	}),
}}

func checkWildcard(c *rules.MessageContext) {
	for i := range c.SIP.Headers {
		switch h := &c.SIP.Headers[i]; {
		case h.ID != sipmsg.HeaderContact || !h.Value.Equal("*"):
		case c.ContactCount > 1:
			c.Report(h.Value, "Contact: * stands beside other Contact values; expected it alone")
		case header.Lacks(c, sipmsg.HeaderExpires):
			c.Report(h.Value, "Contact: * comes without an Expires header; expected Expires: 0")
		case c.Expires != 0:
			c.Report(h.Value, "Contact: * comes with Expires: %d; expected Expires: 0", c.Expires)
		}
	}
}
