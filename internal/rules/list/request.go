package list

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sipmsg"
)

const recipientList = "recipient-list"

// requestRules are about a list of whom to invite, and the request around it.
var requestRules = []rules.Rule{{
	ID: "list/no-list-disposition", Severity: rules.Warning, Source: "RFC 5366 3, 5; RFC 5368 7; RFC 5364 7",
	Why: "Only the disposition tells whether a list names whom to invite or who was invited. Without one of the two, the list is content to be shown and nobody acts on it.",
	On:  onRequests(sipmsg.MethodInvite, sipmsg.MethodRefer), Check: rules.PartCheck(noDisposition),
}, {
	ID: "list/invite-without-option-tag", Severity: rules.Error, Source: "RFC 5366 3",
	Why:    "An INVITE with a recipient list must require recipient-list-invite. A server may otherwise refuse it, or accept it and invite nobody.",
	Except: "A recipient-list-history; PoC 1.0, which is older than the RFC, and where this is only a warning.",
	On:     onRequests(sipmsg.MethodInvite),
	Check: rules.PartCheck(func(c *rules.PartContext) {
		if p := firstList(c, isRecipientList); p != nil && len(c.To.Tag) == 0 && lacksRequired(c.MessageContext, "recipient-list-invite") {
			c.Report(p.Disposition.Type, `INVITE with a recipient-list: expected "Require: recipient-list-invite"`).
				AdvisoryIf(c.PoCRelease() == 10)
		}
	}),
}, {
	ID: "list/recipients-in-re-invite", Severity: rules.Warning, Source: "RFC 5366 3.2",
	Why: "A recipient list has a meaning only in the INVITE that creates the session. REFER adds people later.",
	On:  onRequests(sipmsg.MethodInvite),
	Check: rules.PartCheck(func(c *rules.PartContext) {
		if isRecipientList(c.Part) && len(c.To.Tag) > 0 {
			c.Report(c.Part.Disposition.Type, "re-INVITE with a recipient-list: expected one only in an initial INVITE, or in a REFER")
		}
	}),
}, {
	ID: "list/recipients-not-flat", Severity: rules.Warning, Source: "RFC 5366 4; RFC 5368 7",
	Why:    "A recipient list should be flat and name its members directly. The server may discard nested lists and references, and with them the people inside.",
	Except: "A list that is stored rather than sent in a request.",
	On:     onRequests(sipmsg.MethodInvite, sipmsg.MethodRefer), Check: rules.PartCheck(notFlat),
}, {
	ID: "list/refer-without-option-tag", Severity: rules.Error, Source: "RFC 5368 4",
	Why:    "A REFER that points to a list of targets must require multiple-refer, so that a recipient without the extension refuses it.",
	Except: "A REFER with a single target; PoC 1.0, which is older than the RFC, and where this is only a warning.",
	On:     onRequests(sipmsg.MethodRefer),
	Check: rules.PartCheck(func(c *rules.PartContext) {
		if target := listTarget(c); target != nil && lacksRequired(c.MessageContext, "multiple-refer") {
			c.Report(target, `REFER to a list of targets: expected "Require: multiple-refer"`).AdvisoryIf(c.PoCRelease() == 10)
		}
	}),
}, {
	ID: "list/refer-keeps-subscription", Severity: rules.Warning, Source: "RFC 5368 5",
	Why:    "One subscription cannot report on several targets, so a REFER to a list should turn it off.",
	Except: "A REFER with a single target.",
	On:     onRequests(sipmsg.MethodRefer),
	Check: rules.PartCheck(func(c *rules.PartContext) {
		switch target := listTarget(c); {
		case target == nil || c.Broken.Has(sipmsg.HeaderReferSub):
		case !c.NoReferSub:
			c.Report(target, `REFER to a list of targets: expected "Refer-Sub: false", with norefersub in Require`)
		case lacksRequired(c.MessageContext, "norefersub"):
			c.Report(target, "REFER to a list of targets: expected norefersub in Require")
		}
	}),
}}

func isRecipientList(p *decode.Part) bool { return p.Disposition.Type.EqualFold(recipientList) }

func lacksRequired(c *rules.MessageContext, tag string) bool {
	return !c.Broken.Has(sipmsg.HeaderRequire) && !c.SIP.HasToken(sipmsg.HeaderRequire, tag)
}

// firstList returns the first list that matches. So that a request is judged once,
// it returns nil unless the check is being called for the first list of all.
func firstList(c *rules.PartContext, matches func(*decode.Part) bool) *decode.Part {
	if c.Part != c.Find(decode.ResourceList) {
		return nil
	}
	for i := range c.Parts {
		if p := &c.Parts[i]; p.Kind == decode.ResourceList && matches(p) {
			return p
		}
	}
	return nil
}

// listTarget returns the URL in Refer-To if that points to a list in the body.
func listTarget(c *rules.PartContext) sipmsg.Text {
	if c.Part != c.Find(decode.ResourceList) || !c.Valid(sipmsg.HeaderReferTo) {
		return nil
	}
	target, _ := c.SIP.ReferTo()
	bare := target.URI // a PoC client appends header fields to the URL
	bare.Opaque, _, _ = bytes.Cut(bare.Opaque, []byte("?"))
	named := func(p *decode.Part) bool {
		id, err := p.Headers.ContentID()
		return err == nil && (id.Matches(&target.URI) || id.Matches(&bare))
	}
	if firstList(c, named) == nil {
		return nil
	}
	return target.URI.Text()
}

func noDisposition(c *rules.PartContext) {
	const expected = `expected "recipient-list" or "recipient-list-history"`
	p := c.Part
	if isRecipientList(p) || p.IsHistory() || p.Depth > 0 && c.Parts[0].Faulty || c.Broken.Has(sipmsg.HeaderContentDisposition) {
		return
	}
	if kind := p.Disposition.Type; len(kind) > 0 {
		c.Report(kind, "resource list with the Content-Disposition %q: %s%s", kind, expected, spelling.Hint(kind, recipientList, "recipient-list-history"))
	} else {
		c.Report(p.Headers.Get(sipmsg.HeaderContentType), "resource list without a Content-Disposition: %s", expected)
	}
}

func notFlat(c *rules.PartContext) {
	p := c.Part
	if !isRecipientList(p) || p.Faulty {
		return
	}
	for i := range p.List.Items {
		switch item := &p.List.Items[i]; {
		case item.Kind == resourcelists.List && item.Depth > 0:
			c.Report(spanOf(p, item.Tag), "nested list in a recipient-list: expected one flat list of entry elements")
			return
		case item.Kind == resourcelists.EntryRef:
			c.Report(spanOf(p, item.Tag), "entry-ref in a recipient-list: expected an entry with the URI itself")
			return
		}
	}
}
