package refer

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

var firstNotify = rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodNotify), Tracked: rules.FirstHop}

var stateRules = []rules.Rule{{
	ID: "refer/notify-missing", Severity: rules.Warning, Source: "RFC 3515 2.4.4", Absence: true,
	Why:    "An accepted REFER creates a subscription, and is followed at once by a NOTIFY. Without one the referrer never learns whether the invited user joined.",
	Except: "A 2xx with Refer-Sub: false; a REFER that requires nosub or explicitsub; a NOTIFY that overtook the 2xx or may bypass the capture.",
	On:     rules.On{Expiry: sip.Unnotified},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		if s := c.Step; s.Method == sipmsg.MethodRefer && s.Dialog != nil && s.Dialog.InPath() {
			c.Report(nil, "the accepted REFER got no NOTIFY within 32 s").See(s.Exchange.Request, "the REFER")
		}
	}),
}, {
	ID: "refer/never-terminated", Severity: rules.Warning, Source: "RFC 3515 2.4.7", Absence: true,
	Why:    "The last NOTIFY for a REFER has the state terminated. Until then both sides keep the subscription, and with it the dialog.",
	Except: "A NOTIFY that failed; a capture that ends first; an Unconfirmed 200 that is followed by another NOTIFY.",
	On:     rules.On{Expiry: sip.Unterminated},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		s := c.Step
		if s.Subscription.Event == sip.ReferEvent {
			c.Report(c.Reopen(s.Record).SIP.Get(sipmsg.HeaderSubscriptionState), "the last NOTIFY for the REFER leaves its subscription open; expected Subscription-State: terminated;reason=noresource").
				See(s.Exchange.Request, "the REFER")
		}
	}),
}, {
	ID: "refer/premature-timeout", Severity: rules.Warning, Source: "RFC 3515 2.4.7; RFC 3265 3.2.4",
	Why:    "A REFER that has its outcome ends with reason=noresource. The reason timeout says that the subscription ran out, and invites the referrer to subscribe again.",
	Except: "A subscription that did run out, or that the referrer ended with SUBSCRIBE.",
	On:     firstNotify, Absence: true,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		sub, reason := referSubscription(c), c.SubscriptionState.Reason
		if sub == nil || !reason.EqualFold("timeout") || c.FragmentStatus() < 200 || sub.Accepted == nil || sub.Accepted.Method != sipmsg.MethodRefer || sub.Refreshing {
			return
		}
		if left := sub.Deadline - c.Step.At; left > 5*time.Second {
			c.Report(reason, "the final NOTIFY is terminated with reason=timeout, but the subscription had %v left; expected reason=noresource", left.Round(time.Second)).
				See(sub.Notified, "the duration was given here")
		}
	}),
}, {
	ID: "refer/notify-without-id", Severity: rules.Error, Source: "RFC 3515 2.4.6",
	Why:    "From the second REFER of a dialog on, each NOTIFY has that REFER's CSeq number as its Event id. Otherwise the referrer credits it to the first.",
	Except: "The first REFER; one that follows only refused ones.",
	On:     firstNotify,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		sub := referSubscription(c)
		if sub != nil && sub.Ordinal > 1 && len(c.Event.ID) == 0 && !sub.Over() {
			c.Report(c.Value(sipmsg.HeaderEvent), "the NOTIFY for REFER number %d of this dialog has no id; expected Event: refer;id=%s", sub.Ordinal, sub.ID).
				See(sub.Exchange.Request, "the REFER").UnprovenIf(!c.Step.Call.Settled(sub))
		}
	}),
}, {
	ID: "refer/notify-without-subscription", Severity: rules.Warning, Source: "RFC 3515 2.4.4; RFC 4488 4; RFC 7614 4.3, 5.3", Absence: true,
	Why:    "Only an accepted REFER creates a subscription, and not if it requires nosub or explicitsub, or its 2xx has Refer-Sub: false. Any other NOTIFY of the refer package gets a 481.",
	Except: "A REFER that only asked for Refer-Sub: false; a REFER that was challenged and sent again.",
	On:     firstNotify,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		switch sub := referSubscription(c); {
		case s.Subscription == nil && s.Dialog != nil && s.Dialog.Initial != nil && !s.Peer.Referred() && c.Event.Type.Equal(sip.ReferEvent):
			if c.Tracker.SeesReplies(s.Call, s.Record) {
				c.Report(c.Event.Type, "a NOTIFY for Event: refer, but no REFER was accepted in this dialog").See(s.Dialog.Created, "the dialog was created here")
			}
		case sub == nil || sub.Refused == nil || sub.Exchange.Challenged():
		case sub.Refused.IsSuccess() && sub.Exchange.Request.Require.Has(decode.NoImplicitSub):
			c.Report(nil, "a NOTIFY for a REFER that required nosub or explicitsub, and so created no subscription").See(sub.Exchange.Request, "the REFER")
		case sub.Refused.IsSuccess():
			c.Report(nil, "a NOTIFY for a REFER whose %d said Refer-Sub: false, and so created no subscription", sub.Refused.Status).See(sub.Refused, "declined here")
		default:
			c.Report(nil, "a NOTIFY for a REFER that was refused with %d", sub.Refused.Status).See(sub.Refused, "refused here")
		}
	}),
}, {
	ID: "refer/subscription-dropped-unasked", Severity: rules.Warning, Source: "RFC 4488 4",
	Why: "A 2xx says Refer-Sub: false only to grant what the REFER asked. A referrer that did not ask waits for a NOTIFY that never comes.",
	On:  rules.On{Messages: rules.Success, Methods: rules.Methods(sipmsg.MethodRefer), With: rules.Headers(sipmsg.HeaderReferSub), Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if request := c.Step.Tx.Request; c.NoReferSub && request != nil && !request.Broken.Has(sipmsg.HeaderReferSub) && !c.Reopen(request).NoReferSub {
			c.Report(c.Value(sipmsg.HeaderReferSub), "the %d says Refer-Sub: false, which the REFER did not ask for", c.Status).See(request, "the REFER")
		}
	}),
}, {
	ID: "refer/inside-dialog-with-gruu", Severity: rules.Note, Source: "RFC 7647 4",
	Why:    "PoC sends REFER inside a dialog, as RFC 3515 allows. A later RFC bars that where the peer's Contact is a GRUU, and a peer that follows it may refuse.",
	Except: "A REFER that requires nosub or explicitsub, and so creates no subscription.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodRefer), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if uri, err := c.SIP.URI(); err == nil && c.Step.Dialog != nil && !c.Require.Has(decode.NoImplicitSub) {
			if _, isGRUU := uri.GRUU(); isGRUU {
				c.Report(c.SIP.RequestURI, "REFER inside a dialog whose remote target is a GRUU; RFC 7647 wants it outside the dialog")
			}
		}
	}),
}, {
	ID: "refer/notify-too-frequent", Severity: rules.Note, Source: "RFC 3515 3.10",
	Why: "The NOTIFYs for one REFER should be at least a second apart. Most notifiers send one for each response instead.",
	On:  firstNotify,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		sub := referSubscription(c)
		if sub == nil || sub.Notified == nil || sub.Abandoned || c.Time.IsZero() {
			return
		}
		if gap := c.Step.At - sub.Notified.At; gap < 900*time.Millisecond {
			c.Report(nil, "the NOTIFY follows the last one for this REFER after %v; expected at least 1s", gap.Round(time.Millisecond)).See(sub.Notified, "the last one")
		}
	}),
}}

// referSubscription returns the subscription of a NOTIFY for a REFER.
func referSubscription(c *rules.DialogContext) *sip.Subscription {
	if sub := c.Step.Subscription; sub != nil && sub.Exchange.Method == sipmsg.MethodRefer && c.Event.Type.Equal(sip.ReferEvent) {
		return sub
	}
	return nil
}
