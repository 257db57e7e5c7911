package publish

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var pidfRules = []rules.Rule{{
	ID: "publish/malformed-pidf", Severity: rules.Warning, Source: "RFC 3863 4.1",
	Why: "A presence document is well-formed XML whose root is a presence element. A receiver can use nothing of any other.",
	On:  rules.On{Part: decode.PIDF},
	Check: rules.PartCheck(func(c *rules.PartContext) {
		switch p, d := c.Part, c.Part.Presence; {
		case p.Cut || d.Unread():
		case d.Err.Kind != 0:
			c.Report(p.Span(d.Err.Offset, d.Err.Length), "malformed XML in the presence document: %s", d.Err.Detail)
		case !d.IsPresence:
			root := p.Span(d.Root.Offset, d.Root.Length)
			c.Report(root, "the root of the presence document is %s; expected presence", root)
		}
	}),
}, {
	ID: "publish/pidf-without-entity", Severity: rules.Error, Source: "RFC 3863 4.1.1",
	Why: "The presence element must name its presentity in an entity attribute. A receiver that validates refuses the document, and a watcher cannot tell whose status it is.",
	On:  rules.On{Part: decode.PIDF},
	Check: rules.PartCheck(func(c *rules.PartContext) {
		if p, d := c.Part, c.Part.Presence; !p.Faulty && d.IsPresence && len(d.Entity) == 0 {
			c.Report(p.Span(d.Root.Offset, d.Root.Length), "the presence element names no entity; expected the URI of the presentity")
		}
	}),
}, {
	ID: "publish/pidf-wrong-entity", Severity: rules.Warning, Source: "RFC 3863 4.1.1",
	Why:    "The entity of a presence document is the user whose status is published or watched. A receiver files another under the wrong user, or drops it.",
	Except: "Another scheme or host; a telephone number, which may be an alias, unless it is the watcher's own; the documents in a list's NOTIFY.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodPublish, sipmsg.MethodNotify), Part: decode.PIDF},
	Check: rules.PartCheck(func(c *rules.PartContext) {
		p := c.Part
		user, presentity, other := p.Presence.User(), &c.From.URI, &c.To.URI
		if c.Method == sipmsg.MethodPublish {
			presentity, other = other, presentity
		}
		if p.Faulty || p.Depth > 0 || !c.Event.Type.EqualFold("presence") || len(user) == 0 || len(presentity.User) == 0 || sameUser(user, presentity.User) {
			return
		}
		if target, _ := c.SIP.URI(); c.Method == sipmsg.MethodPublish && sameUser(user, target.User) {
			return
		}
		if sameUser(user, other.User) || !isNumber(user) && !isNumber(presentity.User) {
			at := p.Presence.EntitySpan
			c.Report(p.Span(at.Offset, at.Length), "the entity of the presence document is %s, but the %s is about %s; expected that user", p.Presence.Entity, c.Title(), presentity.Text())
		}
	}),
}}

func sameUser(a, b view.Text) bool {
	var first, second [64]byte
	return view.EqualFold(sipmsg.AppendUnescaped(first[:0], a), sipmsg.AppendUnescaped(second[:0], b))
}

func isNumber(user view.Text) bool {
	digits, _, _ := bytes.Cut(user, []byte(";"))
	return len(bytes.TrimLeft(digits, "+0123456789-.")) == 0
}
