package event

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	subscribeOnly = rules.Methods(sipmsg.MethodSubscribe)
	notifyOnly    = rules.Methods(sipmsg.MethodNotify)
	publishOnly   = rules.Methods(sipmsg.MethodPublish)
	eventMethods  = slices.Concat(subscribeOnly, notifyOnly, publishOnly)
	statedNotify  = rules.On{Messages: rules.Requests, Methods: notifyOnly, With: rules.Headers(sipmsg.HeaderSubscriptionState)}
)

var messageRules = []rules.Rule{{
	ID: "event/missing-event", Severity: rules.Error, Source: "RFC 3265 3.1.2, 3.2.1, 7.2; RFC 3903 4.1",
	Why:    "SUBSCRIBE, NOTIFY and PUBLISH name their package in Event. Without it the receiver cannot tell what they are about, and rejects them.",
	Except: "A NOTIFY with a sipfrag, for which refer/notify-without-event speaks.",
	On:     rules.On{Messages: rules.Requests, Methods: eventMethods, Without: rules.Headers(sipmsg.HeaderEvent)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if (c.Method != sipmsg.MethodNotify || c.Find(decode.Sipfrag) == nil) && header.Complete(c) {
			c.Report(nil, "%s has no Event header; expected one that names the event package", c.Title())
		}
	}),
}, {
	ID: "event/missing-subscription-state", Severity: rules.Error, Source: "RFC 3265 3.2.2",
	Why:   "Every NOTIFY says in Subscription-State whether the subscription goes on. It is the only way that the subscriber learns of its end. It is tolerated in an unsolicited NOTIFY, which has no subscription.",
	On:    rules.On{Messages: rules.Requests, Methods: notifyOnly, Without: rules.Headers(sipmsg.HeaderSubscriptionState)},
	Check: required(sipmsg.HeaderSubscriptionState, "that says active, pending or terminated", header.OutsideDialog),
}, {
	ID: "event/unknown-subscription-state", Severity: rules.Warning, Tolerated: true, Source: "RFC 3265 3.2.2, 7.4",
	Why:    "A subscription is active, pending or terminated. The grammar leaves room for extensions, but a subscriber cannot act on a state that it does not know.",
	Except: "Any letter case.",
	On:     statedNotify,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if s := c.SubscriptionState.State; !header.OneOf(s, "active", "pending", "terminated") && c.Valid(sipmsg.HeaderSubscriptionState) {
			c.Report(s, "Subscription-State is %q; expected active, pending or terminated", s)
		}
	}),
}, {
	ID: "event/state-without-expires", Severity: rules.Warning, Source: "RFC 3265 3.2.2; RFC 6665 4.2.2",
	Why:    "An active or pending subscription should say how long it has left, and RFC 6665 makes that a must. After a REFER nothing else gives its duration.",
	Except: "A terminated subscription.",
	On:     statedNotify,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if s := &c.SubscriptionState; !s.HasExpires && header.OneOf(s.State, "active", "pending") && c.Valid(sipmsg.HeaderSubscriptionState) {
			c.Report(s.State, "Subscription-State is %s with no expires parameter; expected the seconds that remain", s.State)
		}
	}),
}, {
	ID: "event/terminated-without-reason", Severity: rules.Warning, Source: "RFC 3265 3.2.2, 3.2.4",
	Why:    "The reason for a termination tells the subscriber whether to subscribe again. Given none, it may retry at once.",
	Except: "The refer package, for which refer/terminated-without-noresource speaks.",
	On:     statedNotify,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if s := &c.SubscriptionState; s.IsTerminated() && len(s.Reason) == 0 && c.Valid(sipmsg.HeaderSubscriptionState) && !header.IsReferEvent(c) {
			c.Report(s.State, "Subscription-State is terminated with no reason parameter; expected one such as timeout or noresource")
		}
	}),
}, {
	ID: "event/unknown-termination-reason", Severity: rules.Note, Source: "RFC 3265 3.2.4; RFC 6665 4.1.3",
	Why:    "A subscriber treats a reason that it does not know as none, and may subscribe again at once.",
	Except: "invariant, which RFC 6665 adds; the refer package.",
	On:     statedNotify,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if r := c.SubscriptionState.Reason; len(r) > 0 && !header.IsReferEvent(c) &&
			!header.OneOf(r, "noresource", "timeout", "deactivated", "probation", "rejected", "giveup", "invariant") {
			c.Report(r, "Subscription-State has reason=%s; the defined ones are deactivated, probation, rejected, timeout, giveup, noresource and invariant", r)
		}
	}),
}, {
	ID: "event/terminated-with-expires", Severity: rules.Note, Source: "RFC 6665 4.1.3",
	Why: "A terminated subscription has no time left. Since RFC 6665 a notifier should leave expires out there, and a subscriber ignores it.",
	On:  statedNotify,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if s := &c.SubscriptionState; s.HasExpires && s.IsTerminated() {
			c.Report(c.Value(sipmsg.HeaderSubscriptionState), "Subscription-State is terminated but has expires=%d, which is ignored", s.Expires)
		}
	}),
}, {
	ID: "event/subscribe-without-expires", Severity: rules.Note, Source: "RFC 3265 3.1.1",
	Why:   "A SUBSCRIBE should ask for a duration in Expires. Otherwise the package's default applies; an expires parameter on Contact means nothing here.",
	On:    rules.On{Messages: rules.Requests, Methods: subscribeOnly, Without: rules.Headers(sipmsg.HeaderExpires)},
	Check: rules.MessageCheck(header.Required(sipmsg.HeaderExpires, "unless the package's default duration is meant")),
}, {
	ID: "event/success-without-expires", Severity: rules.Error, Source: "RFC 3265 3.1.1; RFC 3903 6",
	Why:    "The 2xx to SUBSCRIBE or PUBLISH sets the duration in Expires. Without it a publisher does not know when to refresh. It is tolerated for SUBSCRIBE, whose NOTIFY gives the duration too.",
	Except: "A 2xx to REFER.",
	On:     rules.On{Messages: rules.Success, Methods: slices.Concat(subscribeOnly, publishOnly), Without: rules.Headers(sipmsg.HeaderExpires)},
	Check: required(sipmsg.HeaderExpires, "with the duration that was granted", func(c *rules.MessageContext) bool {
		return c.Method == sipmsg.MethodSubscribe
	}),
}, {
	ID: "event/deprecated-202", Severity: rules.Note, Source: "RFC 6665 8.3.1",
	Why:    "RFC 3265, which PoC cites, lets a SUBSCRIBE be accepted with 202. RFC 6665 has since replaced that with 200.",
	Except: "A 202 to MESSAGE, which is a separate use.",
	On:     rules.On{Messages: rules.Success, Methods: slices.Concat(subscribeOnly, notifyOnly)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Status == 202 {
			c.Report(c.SIP.StartLine(), "%s is deprecated; peers that follow RFC 6665 send 200, and read 202 as 200", c.Title())
		}
	}),
}, {
	ID: "event/bad-event-without-allow-events", Severity: rules.Note, Source: "RFC 3265 7.2",
	Why:    "By the header table of RFC 3265, a 489 lists in Allow-Events the packages that would have been understood. RFC 6665 dropped that table, and working servers leave the header out.",
	Except: "A 489 to PUBLISH.",
	On:     rules.On{Messages: rules.Failure, Methods: slices.Concat(subscribeOnly, notifyOnly), Without: rules.Headers(sipmsg.HeaderAllowEvents)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Status == 489 && header.Complete(c) {
			c.Report(nil, "%s has no Allow-Events header; expected one with the event packages that are supported", c.Title())
		}
	}),
}, {
	ID: "event/publish-without-body", Severity: rules.Error, Source: "RFC 3903 4.1, 4.2",
	Why:    "A PUBLISH either carries event state in its body or names earlier state in SIP-If-Match. With neither it means nothing.",
	Except: "A refresh or removal, which has SIP-If-Match and no body.",
	On:     rules.On{Messages: rules.Requests, Methods: publishOnly, Without: rules.Headers(sipmsg.HeaderSIPIfMatch)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if header.LacksBody(c) {
			c.Report(nil, "PUBLISH has neither a body nor a SIP-If-Match header; expected the event state, or the entity tag of an earlier publication")
		}
	}),
}, {
	ID: "event/success-without-etag", Severity: rules.Error, Source: "RFC 3903 6",
	Why: "The 200 to a PUBLISH gives the state an entity tag in SIP-ETag. Without it the client can never refresh, change or remove that state. It is tolerated once the state has been removed.",
	On:  rules.On{Messages: rules.Success, Methods: publishOnly, Without: rules.Headers(sipmsg.HeaderSIPETag)},
	Check: required(sipmsg.HeaderSIPETag, "with the entity tag of the publication", func(c *rules.MessageContext) bool {
		return c.Valid(sipmsg.HeaderExpires) && c.Expires == 0
	}),
}}

// required is header.Required for a header that receivers can sometimes do without.
func required(id sipmsg.HeaderID, purpose string, harmless func(*rules.MessageContext) bool) rules.MessageCheck {
	check := header.Required(id, purpose)
	return func(c *rules.MessageContext) {
		before := len(c.Drafts)
		check(c)
		if len(c.Drafts) > before {
			c.Drafts[before].ToleratedIf(harmless(c))
		}
	}
}
