package conference

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/confinfo"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

const theDocumentBefore = "the document before it"

var onNotified = rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodNotify), Part: decode.Conference, Tracked: rules.FirstHop}

// subscriptionRules are about a SUBSCRIBE, and the series of documents that follows it.
var subscriptionRules = []rules.Rule{{
	ID: "conference/document-not-accepted", Severity: rules.Error, Source: "RFC 4575 3.4",
	Why:    "If a SUBSCRIBE to the conference event has Accept, that must include application/conference-info+xml. Otherwise the focus has no format to notify in, and answers 406.",
	Except: "No Accept at all; a wildcard that covers the type.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodSubscribe), With: rules.Headers(sipmsg.HeaderAccept)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Event.Type.Equal(confinfo.Event) && c.Valid(sipmsg.HeaderAccept) && !acceptsDocument(c.SIP.Headers) {
			c.Report(c.Value(sipmsg.HeaderAccept), "the SUBSCRIBE to the conference event does not accept its documents: expected %s in Accept", confinfo.ContentType)
		}
	}),
}, {
	ID: "conference/version-not-raised", Severity: rules.Error, Source: "RFC 4575 4.6, 5.2",
	Why: "Each document that reports a change must have a higher version. The subscriber discards any other, and its list of participants goes stale.",
	Except: "A full document that repeats the version, unless it follows a full one with other users; the same document sent again; " +
		"a document after a NOTIFY that was refused; a NOTIFY that a later one has overtaken.",
	On: onNotified, Check: afterDocument(staleVersion),
}, {
	ID: "conference/version-skipped", Severity: rules.Warning, Tolerated: true, Source: "RFC 4575 4.6, 5.2",
	Why:    "A partial document must raise the version by exactly one. After a larger step the subscriber believes that it missed one, and must subscribe again for the full state.",
	Except: "A full document; a gap in the CSeq numbers, where the capture may lack a NOTIFY.",
	On:     onNotified,
	Check: afterDocument(func(c *rules.DialogPartContext, d *confinfo.Document, before *sip.Roster) {
		if d.State == confinfo.Partial && d.Version > before.Version && d.Version-before.Version > 1 && c.CSeq == before.Notify.CSeq+1 {
			c.Report(versionOf(c.Part), "the partial conference-info has version %d after version %d: expected %d", d.Version, before.Version, before.Version+1).
				See(before.Notify, theDocumentBefore)
		}
	}),
}, {
	ID: "conference/partial-before-full", Severity: rules.Warning, Source: "RFC 4575 3.2, 4.6",
	Why:    "The first document of a subscription has the full state. A partial one leaves the subscriber without those who joined earlier.",
	Except: "A subscription that began before the capture, and a SUBSCRIBE with a filter in its body.",
	On:     onNotified, Absence: true,
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		sub, d := c.Step.Subscription, c.Part.Conference
		if sub == nil || sub.Event != confinfo.Event || sub.Roster != nil || d.State != confinfo.Partial {
			return
		}
		if request := sub.Exchange.Request; sub.Exchange.Initial && request != nil && request.Hash.Body == 0 {
			c.Report(c.Part.Span(d.StateSpan.Offset, d.StateSpan.Length), `the first conference-info of the subscription is partial: expected state="full"`).
				See(request, "the subscription begins")
		}
	}),
}}

func acceptsDocument(headers sipmsg.Headers) bool {
	for i := range headers {
		if headers[i].ID != sipmsg.HeaderAccept {
			continue
		}
		for item := range bytes.SplitSeq(headers[i].Value, []byte(",")) {
			var accepted sipmsg.MediaType
			if accepted.Parse(bytes.TrimSpace(item)) == nil && (accepted.Is(confinfo.ContentType) || accepted.Is("application/*") || accepted.Is("*/*")) {
				return true
			}
		}
	}
	return false
}

// afterDocument returns a check for a document that follows another, where both have a version.
func afterDocument(check func(*rules.DialogPartContext, *confinfo.Document, *sip.Roster)) rules.DialogPartCheck {
	return func(c *rules.DialogPartContext) {
		sub, d := c.Step.Subscription, c.Part.Conference
		if sub != nil && sub.Roster != nil && sub.Roster.Known && d.HasVersion && c.CSeq > sub.Roster.Notify.CSeq {
			check(c, d, sub.Roster)
		}
	}
}

func staleVersion(c *rules.DialogPartContext, d *confinfo.Document, before *sip.Roster) {
	if d.Version > before.Version || d.State == confinfo.Unknown || c.Hash.Body == before.Notify.Hash.Body {
		return
	}
	otherUsers := before.State == confinfo.Full && sip.UsersOf(d) != before.Users
	if d.Version == before.Version && d.State == confinfo.Full && !otherUsers {
		return
	}
	c.Report(versionOf(c.Part), "the %s conference-info has version %d after version %d, so the subscriber discards it: expected %d",
		d.State, d.Version, before.Version, uint64(before.Version)+1).See(before.Notify, theDocumentBefore)
}

func versionOf(p *decode.Part) []byte {
	return p.Span(p.Conference.VersionSpan.Offset, p.Conference.VersionSpan.Length)
}
