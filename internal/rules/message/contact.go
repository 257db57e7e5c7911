package message

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

// targeting are the methods whose Contact sets a dialog's remote target.
var targeting = rules.Methods(sipmsg.MethodInvite, sipmsg.MethodSubscribe, sipmsg.MethodRefer, sipmsg.MethodUpdate, sipmsg.MethodNotify)

var (
	contact    = rules.Headers(sipmsg.HeaderContact)
	withTarget = rules.On{Messages: rules.Requests | rules.Provisional | rules.Success, Methods: targeting, With: contact}
)

var contactRules = []rules.Rule{{
	ID: "message/request-without-contact", Severity: rules.Error, Source: "RFC 3261 8.1.1.8; RFC 3265 7.1; RFC 3311 7; RFC 3515 2",
	Why:    "INVITE, SUBSCRIBE, NOTIFY, REFER and UPDATE say in Contact where the dialog's later requests go. Without it the peer has nowhere to send them. In a NOTIFY or inside a dialog this is a warning, since the peer keeps the target that it has.",
	Except: "Other methods; a re-INVITE or a SUBSCRIBE inside a dialog, for which message/reinvite-without-contact speaks.",
	On:     rules.On{Messages: rules.Requests, Methods: targeting, Without: contact},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if !refreshesTarget(c) && header.Complete(c) {
			c.Report(nil, "%s has no Contact header; expected one with the URI at which its sender takes requests", c.Title()).
				ToleratedIf(len(c.To.Tag) > 0 || c.Method == sipmsg.MethodNotify)
		}
	}),
}, {
	ID: "message/reinvite-without-contact", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1; RFC 6665 3.1",
	Why: "A re-INVITE refreshes the dialog's target, so it should have a Contact even if that has not changed. So should a SUBSCRIBE inside a dialog.",
	On:  rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodSubscribe), Without: contact},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if refreshesTarget(c) && header.Complete(c) {
			c.Report(nil, "re-%s has no Contact header; expected one, since it refreshes the dialog's target", c.Method)
		}
	}),
}, {
	ID: "message/success-without-contact", Severity: rules.Error, Source: "RFC 3261 12.1.1, 20; RFC 3265 7.1; RFC 3311 7; RFC 3515 2.2",
	Why:    "A 2xx to INVITE, SUBSCRIBE, REFER or UPDATE says in Contact where the ACK and the dialog's later requests go. If it creates no dialog this is a warning, since the peer keeps the target that it has.",
	Except: "A 2xx to any other method; a 2xx to a SUBSCRIBE inside a dialog, where RFC 6665 no longer demands it.",
	On: rules.On{Messages: rules.Success, Without: contact, Tracked: rules.EachHop, Methods: rules.Methods(
		sipmsg.MethodInvite, sipmsg.MethodSubscribe, sipmsg.MethodRefer, sipmsg.MethodUpdate)},
	Check: rules.DialogCheck(checkSuccessContact),
}, {
	ID: "message/several-contacts", Severity: rules.Error, Source: "RFC 3261 8.1.1.8; RFC 3515 2",
	Why:    "A dialog has one remote target, so a request that can create one has exactly one Contact.",
	Except: "REGISTER; responses; a comma inside quotes or angle brackets.",
	On:     rules.On{Messages: rules.Requests, With: contact, Methods: targeting},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.ContactCount > 1 && c.Valid(sipmsg.HeaderContact) && (c.Method == sipmsg.MethodRefer || header.OutsideDialog(c)) {
			c.Report(c.Value(sipmsg.HeaderContact), "%s has %d Contact values; expected exactly one", c.Title(), c.ContactCount)
		}
	}),
}, {
	ID: "message/contact-not-sip", Severity: rules.Error, Source: "RFC 3261 8.1.1.8, 12.1.1",
	Why:    "Requests are sent straight to a dialog's Contact, so it must be a sip or sips URI.",
	Except: "REGISTER and redirections, which may name any URI.",
	On:     withTarget,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if !c.Contact.URI.IsSIP() && c.Valid(sipmsg.HeaderContact) {
			value := c.Value(sipmsg.HeaderContact)
			c.Report(value, "Contact of %s is %q; expected a sip or sips URI", c.Title(), value)
		}
	}),
}, {
	ID: "message/contact-not-sips", Severity: rules.Error, Source: "RFC 3261 8.1.1.8, 12.2.1.1",
	Why:    "A request to a sips URI must give a sips URI as its Contact, or the requests that come back would lose the protection of TLS.",
	Except: "A request that a proxy has forwarded, and so may have retargeted.",
	On:     rules.On{Messages: rules.Requests, Methods: targeting, With: contact},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if scheme := c.Contact.URI.Scheme; c.ViaCount == 1 && isSIPS(c.SIP.RequestURI) && scheme.EqualFold("sip") {
			c.Report(scheme, "Contact is a sip URI, but the Request-URI is sips; expected a sips URI in Contact too")
		}
	}),
}}

// refreshesTarget reports whether the request is one in which Contact is only a SHOULD.
func refreshesTarget(c *rules.MessageContext) bool {
	return len(c.To.Tag) > 0 && (c.Method == sipmsg.MethodInvite || c.Method == sipmsg.MethodSubscribe)
}

func checkSuccessContact(c *rules.DialogContext) {
	seen := c.Step.Exchange.Request != nil
	inDialog := seen && !c.Step.Exchange.Initial
	subscribe := c.Method == sipmsg.MethodSubscribe
	if subscribe && inDialog || !header.Complete(c.MessageContext) {
		return
	}
	declinesDialog := c.Value(sipmsg.HeaderReferSub).EqualFold("false")
	c.Report(nil, "%s has no Contact header; expected one with the URI at which its sender takes requests", c.Title()).
		ToleratedIf(inDialog || declinesDialog || c.Method == sipmsg.MethodUpdate).UnprovenIf(subscribe && !seen)
}

func isSIPS(uri sipmsg.Text) bool { return len(uri) > 4 && uri[4] == ':' && uri[:4].EqualFold("sips") }
