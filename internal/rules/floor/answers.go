package floor

import (
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
)

const cutShort = "A capture that ends within 6 s or shows one direction, and a session that ends first."

var answerRules = []rules.Rule{{
	ID: "floor/request-unanswered", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "A server answers every Request. Until it does, the user holds the button and cannot talk.",
	Except: cutShort + " A Request that is released within a second.",
	On:     rules.On{Overdue: floor.RequestUnanswered}, Absence: true,
	Check: rules.OverdueCheck(missing("the Request is unanswered: no Granted, Deny, Taken or Queue Status Response")),
}, {
	ID: "floor/release-unanswered", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "A server answers a Release by saying what became of the floor. Without that the client repeats it, and does not know that it may ask again.",
	Except: cutShort + " A client under a retry time, whose Idle may be held back.",
	On:     rules.On{Overdue: floor.ReleaseUnanswered}, Absence: true,
	Check: rules.OverdueCheck(func(c *rules.OverdueContext) {
		if s := c.Overdue; s.Now-s.Mark.At < s.Channel.Timers.Patience {
			c.Report(c.Data[:1], "the Release is unanswered: the floor went to another client, but no Taken was captured before that burst ended").
				SeeMark(s.Before, "granted to another here")
			return
		}
		missing("the Release is unanswered: no Idle, Taken or Queue Status Response")(c)
	}),
}, {
	ID: "floor/queue-status-unanswered", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A server that queues requests tells a client its place when asked.",
	Except: cutShort + " A client that is granted or denied the floor meanwhile.",
	On:     rules.On{Overdue: floor.QueueStatusUnanswered}, Absence: true,
	Check: rules.OverdueCheck(missing("the Queue Status Request is unanswered: no Queue Status Response")),
}, {
	ID: "floor/taken-unacknowledged", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "A Taken of subtype 18 asks for an Ack, by which the server learns that the client is there to listen.",
	Except: cutShort + " An Ack counts whatever subtype it names.",
	On:     rules.On{Overdue: floor.TakenUnacknowledged}, Absence: true,
	Check: rules.OverdueCheck(missing("the Taken expects an acknowledgement, but no Ack")),
}, {
	ID: "floor/connect-unacknowledged", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "The Ack of a Connect is how a client accepts a PoC session inside a pre-established session. Without it the server repeats the Connect, and then drops the user.",
	Except: cutShort,
	On:     rules.On{Overdue: floor.ConnectUnacknowledged}, Absence: true,
	Check: rules.OverdueCheck(ifPreEstablished(missing("the Connect is never acknowledged: no Ack"))),
}, {
	ID: "floor/disconnect-unacknowledged", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "The Ack of a Disconnect tells the server that the pre-established session is free for the next PoC session.",
	Except: cutShort,
	On:     rules.On{Overdue: floor.DisconnectUnacknowledged}, Absence: true,
	Check: rules.OverdueCheck(ifPreEstablished(missing("the Disconnect is never acknowledged: no Ack"))),
}}

// ifPreEstablished spares a client that had no reason to expect the message.
func ifPreEstablished(check func(*rules.OverdueContext)) func(*rules.OverdueContext) {
	return func(c *rules.OverdueContext) {
		if c.Overdue.Mark.Leg.Setup != model.OnDemand {
			check(c)
		}
	}
}

func missing(what string) func(*rules.OverdueContext) {
	return func(c *rules.OverdueContext) {
		c.Report(c.Data[:1], "%s was captured within %v", what, c.Overdue.Channel.Timers.Patience)
	}
}
