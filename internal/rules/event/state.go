package event

import (
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// rounding allows for a notifier that counts in whole seconds, and for transit.
const rounding = 5 * time.Second

var firstNotify = rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodNotify), Tracked: rules.FirstHop}

var stateRules = []rules.Rule{{
	ID: "event/notify-missing", Severity: rules.Warning, Source: "RFC 3265 3.1.6.2", Absence: true,
	Why:    "A notifier follows each 2xx to SUBSCRIBE at once with a NOTIFY, from which alone the subscriber learns the state.",
	Except: "A NOTIFY that overtook the 2xx or may bypass the capture; a 204 to a conditional SUBSCRIBE.",
	On:     rules.On{Expiry: sip.Unnotified},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		if s := c.Step; s.Method == sipmsg.MethodSubscribe && s.Dialog != nil && s.Dialog.InPath() {
			c.Report(nil, "the accepted SUBSCRIBE for %q got no NOTIFY within 32 s", s.Subscription.Event).See(s.Exchange.Request, "subscribed here")
		}
	}),
}, {
	ID: "event/notify-for-another-event", Severity: rules.Error, Source: "RFC 3265 3.2.1; RFC 3515 2.4.4, 2.4.6",
	Why:    "A NOTIFY repeats the event package and id of its subscription; for a REFER these are refer and its CSeq number. The subscriber answers any other with 481 or 489.",
	Except: "A subscription from before the capture; an id that the notifier gives to an explicit subscription to refer.",
	On:     firstNotify,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		sub := c.Step.Subscription
		if sub == nil || !c.Valid(sipmsg.HeaderEvent) {
			return
		}
		want := sub.Event
		if sub.ID != "" {
			want += ";id=" + sub.ID
		}
		impliedID := sub.Event == sip.ReferEvent && len(c.Event.ID) == 0 || sub.AwaitsID()
		if sub.Event != "" && (!c.Event.Type.Equal(sub.Event) || !c.Event.ID.Equal(sub.ID) && !impliedID) {
			// Only a dialog's first NOTIFY cannot be for a subscription that went unseen.
			c.Report(c.Value(sipmsg.HeaderEvent), "the NOTIFY has Event %s, but its subscription is for %s", c.Value(sipmsg.HeaderEvent), rules.Clip([]byte(want))).
				See(sub.Exchange.Request, "subscribed here").UnprovenIf(!sub.Exchange.Initial || sub.Notified != nil)
		}
	}),
}, {
	ID: "event/notify-after-terminated", Severity: rules.Warning, Source: "RFC 3265 3.3.4",
	Why:    "A NOTIFY with the state terminated is the last of its subscription. No clause forbids a later one, but the subscriber answers it with 481.",
	Except: "Retransmissions; a retry after that NOTIFY failed; another package, id or fork; a subscription that was made again.",
	On:     firstNotify,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		sub := s.Subscription
		if sub == nil || sub.Terminated == nil || sub.Abandoned || c.CSeq <= sub.Terminated.CSeq {
			return
		}
		// A NOTIFY without an id may be for a REFER from before the capture.
		if len(c.Event.ID) == 0 && sub.Event == sip.ReferEvent && s.Dialog != nil && s.Dialog.Initial == nil {
			return
		}
		// In a dialog that goes on, a new request that the capture lost may be the cause.
		c.Report(nil, "a NOTIFY for a subscription that is already terminated").
			See(sub.Terminated, "terminated here").UnprovenIf(!sub.Exchange.Initial || !sub.Acknowledged)
	}),
}, {
	ID: "event/expires-raised", Severity: rules.Warning, Tolerated: true, Source: "RFC 3265 3.1.6.1, 3.1.6.4; RFC 3903 4.2",
	Why:    "The 2xx to a SUBSCRIBE or PUBLISH may shorten the requested duration but not lengthen it; a server that wants more answers 423. Clients go by the 2xx all the same. Only for SUBSCRIBE is this a must, so for PUBLISH it is never an error.",
	Except: "A request without Expires.",
	On: rules.On{
		Messages: rules.Success, Methods: rules.Methods(sipmsg.MethodSubscribe, sipmsg.MethodPublish), With: rules.Headers(sipmsg.HeaderExpires), Tracked: rules.EachHop,
	},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if request := c.Step.Tx.Request; request != nil && request.Valid(sipmsg.HeaderExpires) && c.Expires > request.Expires {
			c.Report(c.Value(sipmsg.HeaderExpires), "Expires is %d, above the %d that the %s asked for", c.Expires, request.Expires, request.Title()).
				See(request, "the request").AdvisoryIf(c.Method == sipmsg.MethodPublish)
		}
	}),
}, {
	ID: "event/notify-extends-subscription", Severity: rules.Warning, Source: "RFC 3265 3.2.2", Absence: true,
	Why:    "The expires parameter of a NOTIFY may shorten a subscription but not lengthen it. Only a new SUBSCRIBE does that.",
	Except: "A refresh in progress; the implicit subscription of a REFER, whose notifier chooses the duration.",
	On:     firstNotify,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		sub, state := s.Subscription, &c.SubscriptionState
		if sub == nil || sub.Event == sip.ReferEvent || sub.Accepted == nil || sub.Refreshing || sub.Over() || !state.HasExpires || state.IsTerminated() {
			return
		}
		if granted := sub.Accepted; granted.Valid(sipmsg.HeaderExpires) && time.Duration(state.Expires)*time.Second > time.Duration(granted.Expires)*time.Second+rounding {
			c.Report(c.Value(sipmsg.HeaderSubscriptionState), "Subscription-State has expires=%d, above the %d s that were granted", state.Expires, granted.Expires).
				See(granted, "granted here")
		}
	}),
}, {
	ID: "event/notify-body-not-accepted", Severity: rules.Error, Source: "RFC 3265 3.2.1",
	Why:    "The body of a NOTIFY has one of the types in the Accept of its SUBSCRIBE.",
	Except: "A SUBSCRIBE without Accept; wildcards; a subscription that has been refreshed.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodNotify), With: rules.Headers(sipmsg.HeaderContentType), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		sub := c.Step.Subscription
		if sub == nil || len(c.Parts) == 0 || !c.Valid(sipmsg.HeaderContentType) || !c.Event.Type.Equal(sub.Event) {
			return
		}
		request := sub.Exchange.Request
		if request.Method != sipmsg.MethodSubscribe || !request.Valid(sipmsg.HeaderAccept) || c.Step.Peer == nil || c.Step.Peer.Sequenced != request {
			return
		}
		subscribe, got := c.Reopen(request), &c.Parts[0].Type
		var accepted sipmsg.MediaType
		for list := subscribe.SIP.List(sipmsg.HeaderAccept); list.Next(&accepted); {
			if covers(accepted.Type, got.Type) && covers(accepted.Subtype, got.Subtype) {
				return
			}
		}
		c.Report(c.Value(sipmsg.HeaderContentType), "the NOTIFY's body is %s/%s, which is not in the Accept of the SUBSCRIBE", got.Type, got.Subtype).
			See(request, "subscribed here").UnprovenIf(sub.Notified != nil)
	}),
}, {
	ID: "event/expired-without-notify", Severity: rules.Warning, Source: "RFC 3265 3.1.6.4", Absence: true,
	Why:    "When a subscription runs out unrefreshed, the notifier should end it with a NOTIFY whose state is terminated.",
	Except: "A notifier whose last NOTIFY failed; a capture that ends first.",
	On:     rules.On{Expiry: sip.Unterminated},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		if s := c.Step; s.Subscription.Event != sip.ReferEvent {
			c.Report(nil, "the subscription for %q ran out with neither a refresh nor a NOTIFY that says terminated", s.Subscription.Event).See(s.Exchange.Request, "subscribed here")
		}
	}),
}}

func covers(pattern, name sipmsg.Text) bool {
	return pattern.Equal("*") || pattern.EqualFold(name.String())
}
