// Package register holds the rules about how long a registration lasts.
package register

import (
	"fmt"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// Rules lists the rules of this area.
var Rules = []rules.Rule{{
	ID: "register/refresh-too-late", Severity: rules.Warning, Source: "RFC 3261 10.2.4", Absence: true,
	Why:    "A client refreshes its binding within the time that the registrar granted, which may be less than it asked for. Until a late refresh, nobody can call it. A refresh is late after 5 seconds of grace, and a run of late ones is reported once.",
	Except: "A refresh that was sent in time and failed; a restart with a new Call-ID or Contact; a gap in CSeq, which shows a REGISTER that was not captured; more than 3 hours between the two.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodRegister), With: rules.Headers(sipmsg.HeaderContact), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		asked, _ := sip.AskedExpiry(c.Message)
		b, late := c.Tracker.RefreshesLate(c.Step, asked)
		if !late || b.Late {
			return
		}
		granted := fmt.Sprintf("%d s", b.Granted)
		if asked > b.Granted {
			granted += fmt.Sprintf(", not the %d s that the client asks for", asked)
		}
		c.Report(nil, "the binding expired %.0f s before this REGISTER; expected a refresh within the time that the registrar granted, which is %s", b.Overdue(c.Step.At).Seconds(), granted).
			See(b.Register.Record(), "last registered here")
	}),
}, {
	ID: "register/binding-lapsed", Severity: rules.Warning, Source: "RFC 3261 10.2.4", Absence: true,
	Why:    "A user's only binding ran out without a refresh, over 5 seconds ago, and a request for that user then fails with 404 or 480. The fault lies with the callee, which stopped registering.",
	Except: "A binding that was removed, or whose refresh failed; a user with several bindings; a REGISTER more than 3 hours ago.",
	On:     rules.On{Messages: rules.Failure, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodMessage), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if c.Status != 404 && c.Status != 480 || !s.Exchange.Initial {
			return
		}
		// A response from the callee's own host shows that the request reached it.
		if b, lapsed := c.Tracker.CalleeLapsed(s); lapsed && s.Src.Addr() != b.Register.Source().Addr() {
			c.ReportAt(b.Register.Record(), nil, "this binding was granted %d s and lapsed without a refresh; %.0f s later, the %s for its user fails with %d",
				b.Granted, b.Overdue(s.At).Seconds(), s.Exchange.Request.Title(), c.Status).See(s.Record, "the user cannot be reached")
		}
	}),
}, {
	ID: "register/min-expires-ignored", Severity: rules.Warning, Source: "RFC 3261 10.2.8; RFC 3265 3.1.6.1; RFC 3903 5",
	Why:    "After a 423, a REGISTER, SUBSCRIBE or PUBLISH is tried again with at least the time in Min-Expires. With less it gets the same answer. A run of such requests is reported once.",
	Except: "A time of 0, which removes the state; a request that names no time; a retry after more than 10 minutes.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodRegister, sipmsg.MethodSubscribe, sipmsg.MethodPublish), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		asked, _ := sip.AskedExpiry(c.Message)
		before := c.Tracker.AttemptsBefore(c.Step)
		if asked == 0 || asked >= before.MinExpires || before.TooBrief > 1 || before.Last.Status != 423 || !before.SameTarget(c.Step.Record) {
			return
		}
		span := c.Value(sipmsg.HeaderExpires)
		if asked != c.Expires {
			span = c.Value(sipmsg.HeaderContact)
		}
		c.Report(span, "the %s after a 423 asks for %d s; expected at least its Min-Expires of %d s", c.Title(), asked, before.MinExpires).
			See(before.Last.Record(), "the minimum was given here")
	}),
}}
