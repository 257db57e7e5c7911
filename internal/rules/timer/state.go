package timer

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// leastInterval is the Min-SE of a request that has none (RFC 4028 5).
const leastInterval = 90

var (
	refreshes     = rules.Methods(sipmsg.MethodInvite, sipmsg.MethodUpdate)
	timedResponse = rules.On{Messages: rules.Success, Methods: refreshes, With: rules.Headers(sipmsg.HeaderSessionExpires), Tracked: rules.EachHop}
)

var stateRules = []rules.Rule{{
	ID: "timer/interval-raised", Severity: rules.Error, Source: "RFC 4028 9",
	Why:    "A 2xx may shorten the session interval but not lengthen it. The caller and the proxies would drop the session before the refresh.",
	Except: "A request without Session-Expires; a proxy that raised it for a caller that does not support timer.",
	On:     timedResponse,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if request := timedRequest(c); request != nil && request.SessionExpires >= leastInterval && request.Supported.Has(decode.Timer) && c.SessionExpires > max(request.SessionExpires, request.MinSE, leastInterval) {
			c.Report(c.Value(sipmsg.HeaderSessionExpires), "Session-Expires is %d, above the request's interval of %d", c.SessionExpires, request.SessionExpires).See(request, "the request")
		}
	}),
}, {
	ID: "timer/response-below-min-se", Severity: rules.Warning, Tolerated: true, Source: "RFC 4028 9",
	Why: "A 2xx does not set the session interval below the request's Min-SE, the most often that the path will accept a refresh. The caller's next refresh raises it again.",
	On:  timedResponse,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if request := timedRequest(c); request != nil && c.SessionExpires >= leastInterval && c.SessionExpires < request.MinSE && c.SessionExpires != request.SessionExpires {
			c.Report(c.Value(sipmsg.HeaderSessionExpires), "Session-Expires is %d, below the request's Min-SE of %d", c.SessionExpires, request.MinSE).See(request, "the request")
		}
	}),
}, {
	ID: "timer/wrong-refresher", Severity: rules.Error, Source: "RFC 4028 9",
	Why:    "The 2xx keeps the refresher that the request chose, and chooses uas if the caller does not support timer. Otherwise each side may wait for the other to refresh.",
	Except: "A request that supports timer and leaves the choice open.",
	On:     timedResponse,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		switch request := timedRequest(c); {
		case request == nil || c.Refresher == decode.NoRefresher:
		case request.Allows(decode.Timer):
			if request.Refresher != decode.NoRefresher && c.Refresher != request.Refresher {
				c.Report(c.Value(sipmsg.HeaderSessionExpires), "the refresher is %s, but the request chose %s", c.Refresher, request.Refresher).See(request, "the request")
			}
		case c.Refresher == decode.UAC && cannotRefresh(request) && !c.Require.Has(decode.Timer):
			c.Report(c.Value(sipmsg.HeaderSessionExpires), "the refresher is uac, but the request does not support timer; expected uas").See(request, "the request")
		}
	}),
}, {
	ID: "timer/uac-refresher-without-require", Severity: rules.Error, Source: "RFC 4028 9",
	Why:    "A 2xx that makes the caller the refresher must have Require: timer, so that the caller cannot overlook the duty.",
	Except: "refresher=uas; a caller that does not support timer, for which timer/wrong-refresher speaks.",
	On:     timedResponse,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if c.Refresher != decode.UAC || c.Require.Has(decode.Timer) || !header.Known(c.MessageContext, sipmsg.HeaderRequire) {
			return
		}
		if request := c.Step.Tx.Request; request == nil || !cannotRefresh(request) {
			c.Report(c.Value(sipmsg.HeaderSessionExpires), "%s has refresher=uac but no Require: timer; expected both", c.Title())
		}
	}),
}, {
	ID: "timer/uas-refresher-without-require", Severity: rules.Note, Source: "RFC 4028 9",
	Why: "A callee that will refresh should require timer of a caller that supports it, so that the caller ends the session if the refreshes stop.",
	On:  timedResponse,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if request := timedRequest(c); request != nil && c.Refresher == decode.UAS && request.Supported.Has(decode.Timer) && !c.Require.Has(decode.Timer) {
			c.Report(c.Value(sipmsg.HeaderSessionExpires), "the %d has refresher=uas and should have Require: timer, which the request supports", c.Status).See(request, "the request")
		}
	}),
}, {
	ID: "timer/retry-ignores-min-se", Severity: rules.Error, Source: "RFC 4028 7.4",
	Why:    "The request that follows a 422 has that response's Min-SE, so that no proxy lowers the interval again. It is tolerated where the retry asks for an interval that is long enough.",
	Except: "A retry with a new Call-ID.",
	On:     rules.On{Messages: rules.Requests, Methods: refreshes, Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		prior := c.Step.Exchange.Retries
		if prior != nil && prior.Outcome.Status == 422 && c.MinSE < prior.Outcome.MinSE && !c.Broken.Has(sipmsg.HeaderMinSE) && c.CSeq > prior.CSeq {
			c.Report(c.Value(sipmsg.HeaderMinSE), "the retry after a 422 has Min-SE %s; expected %d", rules.OrNone(c.Value(sipmsg.HeaderMinSE)), prior.Outcome.MinSE).
				See(prior.Outcome, "the minimum was given here").ToleratedIf(c.SessionExpires >= prior.Outcome.MinSE)
		}
	}),
}, {
	ID: "timer/needless-422", Severity: rules.Warning, Source: "RFC 4028 6, 9",
	Why: "A 422 says that the interval was below the server's minimum. If its own Min-SE shows otherwise, the caller has nothing to correct.",
	On:  rules.On{Messages: rules.Failure, With: rules.Headers(sipmsg.HeaderMinSE), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if tx := c.Step.Tx; c.Status == 422 && tx.Request != nil && !tx.Forwarded && c.MinSE >= leastInterval && tx.Request.SessionExpires >= c.MinSE {
			c.Report(c.Value(sipmsg.HeaderMinSE), "the 422 asks for Min-SE %d, which the request's Session-Expires of %d already meets", c.MinSE, tx.Request.SessionExpires).
				See(tx.Request, "the request")
		}
	}),
}, {
	ID: "timer/changed-by-proxy", Severity: rules.Error, Source: "RFC 4028 8.1, 8.2",
	Why:    "A proxy may add or shorten the interval of a request. It does not lengthen it, touch the refresher, or change what a 2xx has settled.",
	Except: "An interval raised to Min-SE; Session-Expires added to a 2xx that had none.",
	On:     rules.On{Messages: rules.Requests | rules.Success, Methods: refreshes, With: rules.Headers(sipmsg.HeaderSessionExpires), Tracked: rules.Forwarded},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		in, value := c.Step.Forwards, c.Value(sipmsg.HeaderSessionExpires)
		switch {
		case !c.Valid(sipmsg.HeaderSessionExpires) || in.Broken.Has(sipmsg.HeaderSessionExpires) || !c.IsRequest() && in.SessionExpires == 0:
		case c.Refresher != in.Refresher:
			c.Report(value, "the proxy changed the refresher of Session-Expires from %s to %s", in.Refresher, c.Refresher).See(in, "as the proxy received it")
		case !c.IsRequest() && c.SessionExpires != in.SessionExpires, in.SessionExpires > 0 && c.SessionExpires > max(in.SessionExpires, c.MinSE, leastInterval):
			c.Report(value, "the proxy changed the interval of Session-Expires from %d to %d", in.SessionExpires, c.SessionExpires).See(in, "as the proxy received it")
		}
	}),
}, {
	ID: "timer/support-not-repeated", Severity: rules.Warning, Source: "RFC 4028 7.1",
	Why:    "A user agent that supports session timers lists timer in Supported in each request but ACK. It is a warning because a border element may have added the tag to the earlier message.",
	Except: "ACK and CANCEL; a session without a timer; a side that was not seen to list the tag.",
	On:     rules.On{Messages: rules.Requests, Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		d := s.Dialog
		// timer/used-but-not-supported speaks of a request with the headers of a timer.
		if c.Allows(decode.Timer) || c.Method == sipmsg.MethodAck || d == nil || d.Initial == nil || d.Refreshed == nil || d.Refreshed.SessionExpires == 0 ||
			c.Has.Has(sipmsg.HeaderSessionExpires) || !header.Known(c.MessageContext, sipmsg.HeaderSupported) {
			return
		}
		earlier := d.Initial.Request
		if s.Sender == &d.Callee {
			earlier = d.Confirmed
		}
		if earlier != nil && earlier.Supported.Has(decode.Timer) {
			c.Report(c.Value(sipmsg.HeaderSupported), "%s does not list timer in Supported, though its sender uses session timers; expected Supported: timer in each request but ACK", c.Title()).
				See(earlier, "listed here")
		}
	}),
}, {
	ID: "timer/session-expired", Severity: rules.Warning, Source: "RFC 4028 7.2, 10", Absence: true,
	Why:    "The refresher renews the session before its interval ends, and the other side sends BYE if it does not. Proxies forget the call at that time.",
	Except: "A capture that ends first; a later 2xx without Session-Expires, which turns the timer off; requests that may bypass the capture.",
	On:     rules.On{Expiry: sip.SessionExpired},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		if s := c.Step; s.Dialog.InPath() && s.SessionExpires >= leastInterval && c.Tracker.SeesReplies(s.Call, s.Record) {
			c.Report(nil, "the session expired: neither a refresh nor a BYE came within the Session-Expires interval of %d s (refresher %s)", s.SessionExpires, s.Refresher).
				See(s.Dialog.Bye, "ended only here")
		}
	}),
}, {
	ID: "timer/refresh-too-late", Severity: rules.Warning, Source: "RFC 4028 7.2, 10", Absence: true,
	Why: "A refresh comes before the interval ends, normally after half of it. Later than that, the peer or a proxy may already have dropped the session.",
	On:  rules.On{Messages: rules.Requests, Methods: refreshes, Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		d := c.Step.Dialog
		if d == nil || d.Refreshed == nil || d.Refreshed.SessionExpires < leastInterval || d.Expired || d.Over() {
			return
		}
		if age := (c.Step.At - d.Refreshed.At).Seconds(); age > float64(d.Refreshed.SessionExpires) {
			c.Report(nil, "the refresh comes after %.0f s, when the Session-Expires interval of %d s has expired", age, d.Refreshed.SessionExpires).
				See(d.Refreshed, "the interval was set here")
		}
	}),
}}

// cannotRefresh reports whether a request shows that its sender has no session timer.
func cannotRefresh(request *sip.Record) bool {
	return !request.Allows(decode.Timer) && request.Refresher != decode.UAC && !request.Broken.Has(sipmsg.HeaderSupported)
}

// timedRequest returns the request of a 2xx, if both have usable timer headers. A
// 2xx that a proxy passed on as it was has been judged beside the proxy's request.
func timedRequest(c *rules.DialogContext) *sip.Record {
	request := c.Step.Tx.Request
	if in := c.Step.Forwards; in != nil && c.Step.Tx.Forwarded && in.SessionExpires == c.SessionExpires && in.Refresher == c.Refresher {
		return nil
	}
	if request == nil || !c.Valid(sipmsg.HeaderSessionExpires) || request.Broken.Has(sipmsg.HeaderSessionExpires) {
		return nil
	}
	return request
}
