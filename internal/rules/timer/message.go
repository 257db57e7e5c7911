package timer

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

// recommendedInterval is the session interval that RFC 4028 4 advises, in seconds.
const recommendedInterval = 1800

var (
	refreshMethods  = rules.Methods(sipmsg.MethodInvite, sipmsg.MethodUpdate)
	intervalHeader  = rules.Headers(sipmsg.HeaderSessionExpires)
	intervalHeaders = rules.Headers(sipmsg.HeaderSessionExpires, sipmsg.HeaderMinSE)
	timedRequests   = rules.On{Messages: rules.Requests, Methods: refreshMethods, With: intervalHeader}
	timedSuccesses  = rules.On{Messages: rules.Success, Methods: refreshMethods, With: intervalHeader}
)

var messageRules = []rules.Rule{{
	ID: "timer/interval-below-90", Severity: rules.Warning, Tolerated: true, Source: "RFC 4028 4, 5, 9",
	Why: "Session-Expires and Min-SE are never below 90 seconds. In less, a refresh sent halfway could not time out before the session did. No must covers the Session-Expires of a request, which a 422 corrects, so that is never an error.",
	On:  rules.On{Messages: rules.SIP, Methods: refreshMethods, With: intervalHeaders}, Echoed: true,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		for i, seconds := range [...]uint32{c.SessionExpires, c.MinSE} {
			if id := intervalHeaders[i]; seconds < leastInterval && c.Valid(id) {
				c.Report(secondsIn(c, id), "%s is %d seconds; expected an interval of at least %d", id, seconds, leastInterval).
					AdvisoryIf(id == sipmsg.HeaderSessionExpires && !c.IsSuccess())
			}
		}
	}),
}, {
	ID: "timer/short-interval", Severity: rules.Note, Source: "RFC 4028 4",
	Why: "A session interval should be at least 30 minutes. Shorter ones are legal and common, but add traffic and make refreshes collide more often.",
	On:  rules.On{Messages: rules.Requests | rules.Success, Methods: refreshMethods, With: intervalHeader}, Echoed: true,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.SessionExpires >= leastInterval && c.SessionExpires < recommendedInterval {
			c.Report(secondsIn(c, sipmsg.HeaderSessionExpires), "Session-Expires is %d seconds; at least %d is recommended", c.SessionExpires, recommendedInterval)
		}
	}),
}, {
	ID: "timer/request-below-min-se", Severity: rules.Error, Source: "RFC 4028 7.1, 7.4",
	Why: "A request cannot ask for a session interval that is shorter than its own Min-SE allows. In a refresh this is only recommended, and so a warning.",
	On:  timedRequests,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.SessionExpires >= leastInterval && c.SessionExpires < c.MinSE {
			c.Report(secondsIn(c, sipmsg.HeaderSessionExpires), "Session-Expires is %d, but Min-SE is %d; expected an interval of at least Min-SE", c.SessionExpires, c.MinSE).
				AdvisoryIf(!header.OutsideDialog(c))
		}
	}),
}, {
	ID: "timer/misplaced-header", Severity: rules.Warning, Source: "RFC 4028 4",
	Why:    "Only INVITE, UPDATE and their 2xx negotiate the session timer. Anywhere else Session-Expires and Min-SE set and refresh nothing.",
	Except: "Headers inside a sipfrag.",
	On:     rules.On{Messages: rules.SIP, With: intervalHeaders},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		refresh := slices.Contains(refreshMethods, c.Method)
		if !refresh || !c.IsRequest() && !c.IsSuccess() {
			header.Misplaced(c, sipmsg.HeaderSessionExpires, "INVITE, UPDATE and their 2xx")
		}
		if !refresh && c.IsRequest() {
			header.Misplaced(c, sipmsg.HeaderMinSE, "INVITE, UPDATE and a 422")
		}
	}),
}, {
	ID: "timer/min-se-in-response", Severity: rules.Warning, Tolerated: true, Source: "RFC 4028 5",
	Why: "Of all responses, only a 422 may have Min-SE. A 2xx states the outcome in Session-Expires, and receivers ignore Min-SE there.",
	On:  rules.On{Messages: rules.Responses, With: rules.Headers(sipmsg.HeaderMinSE)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Status != 422 {
			header.Misplaced(c, sipmsg.HeaderMinSE, "a request or a 422")
		}
	}),
}, {
	ID: "timer/rejection-without-min-se", Severity: rules.Error, Source: "RFC 4028 6",
	Why: "A 422 says in Min-SE which interval would be accepted. Without it the caller cannot try again.",
	On:  rules.On{Messages: rules.Failure, Without: rules.Headers(sipmsg.HeaderMinSE)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Status == 422 && header.Complete(c) {
			c.Report(nil, "%s has no Min-SE header; expected one with the shortest session interval that is accepted", c.Title())
		}
	}),
}, {
	ID: "timer/missing-refresher", Severity: rules.Error, Source: "RFC 4028 9",
	Why:    "The 2xx settles who refreshes the session. If it does not say, each side may wait for the other until the session expires.",
	Except: "A request, which may leave the choice open; a 2xx without Session-Expires.",
	On:     timedSuccesses,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Refresher == decode.NoRefresher && c.Valid(sipmsg.HeaderSessionExpires) {
			c.Report(c.Value(sipmsg.HeaderSessionExpires), "Session-Expires in %s has no refresher parameter; expected refresher=uac or refresher=uas", c.Title())
		}
	}),
}, {
	ID: "timer/used-but-not-supported", Severity: rules.Warning, Tolerated: true, Source: "RFC 4028 7.1",
	Why:    "A client that uses the session timer must list timer in Supported, even if it also requires it. Without that tag the server takes on the refreshes itself.",
	Except: "A forwarded request whose Session-Expires a proxy may have added; a forwarded request whose Require: timer a proxy may have added.",
	On:     rules.On{Messages: rules.Requests, Methods: refreshMethods, With: rules.Headers(sipmsg.HeaderSessionExpires, sipmsg.HeaderRequire)},
	Check:  rules.MessageCheck(checkTimerSupported),
}, {
	ID: "timer/refresher-in-initial-request", Severity: rules.Note, Source: "RFC 4028 7.1",
	Why:    "The first INVITE should leave the choice of refresher to the server. The PoC 1 call flows name one all the same.",
	Except: "Refreshes inside the dialog, which name the refresher in force.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodInvite), With: intervalHeader},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Refresher != decode.NoRefresher && header.OutsideDialog(c) {
			c.Report(c.Value(sipmsg.HeaderSessionExpires), "the initial INVITE names a refresher in Session-Expires; leaving that to the server is recommended")
		}
	}),
}}

func checkTimerSupported(c *rules.MessageContext) {
	switch {
	case c.Supported.Has(decode.Timer) || !header.Known(c, sipmsg.HeaderSupported):
	// A proxy may add Require: timer and Session-Expires, but never a refresher (RFC 4028 8.1).
	case c.ViaCount > 1 && c.Refresher == decode.NoRefresher:
	case c.Require.Has(decode.Timer):
		c.Report(header.Token(c, sipmsg.HeaderRequire, "timer"), "%s has timer in Require but not in Supported; expected Supported: timer as well", c.Title())
	case c.Valid(sipmsg.HeaderSessionExpires):
		c.Report(header.Name(c, sipmsg.HeaderSessionExpires), "%s has Session-Expires but does not list timer in Supported; expected Supported: timer", c.Title())
	}
}

// secondsIn returns the number that opens a header's value, so that a response
// which copies it and adds a refresher still counts as an echo.
func secondsIn(c *rules.MessageContext, id sipmsg.HeaderID) []byte {
	value := c.Value(id)
	return value[:len(value)-len(bytes.TrimLeft(value, "0123456789"))]
}
