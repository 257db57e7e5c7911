package message

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var partyRules = []rules.Rule{{
	ID: "message/routing-parameter-in-party", Severity: rules.Note, Tolerated: true, Source: "RFC 3261 19.1.1",
	Why:    "The URIs in To and From name users, so the parameters transport, maddr, ttl and lr are not allowed there. Receivers should ignore them, and some drop them, after which the two sides hold different URIs.",
	Except: "A request in a dialog, which only repeats the URIs; a port, which is not allowed either but is usual.",
	On:     rules.On{Messages: rules.Requests},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if len(c.To.Tag) > 0 || len(c.To.URI.Params)+len(c.From.URI.Params) == 0 || c.Method == sipmsg.MethodCancel {
			return
		}
		id, name := sipmsg.HeaderTo, routingParameter(&c.To.URI)
		if name == nil {
			id, name = sipmsg.HeaderFrom, routingParameter(&c.From.URI)
		}
		if name != nil && c.Valid(id) {
			c.Report(name, "the URI in %s has the parameter %s, which is not allowed in To or From; expected it only in the Request-URI, Contact or Route", id, name)
		}
	}),
}}

func routingParameter(uri *sipmsg.URI) sipmsg.Text {
	for p := range uri.Params.All() {
		if uri.IsSIP() && header.OneOf(p.Name, "transport", "maddr", "ttl", "lr") {
			return p.Name
		}
	}
	return nil
}
