package dialog

import (
	"github.com/pocwire/pocwire/internal/rules"
)

var forkRules = []rules.Rule{{
	ID: "dialog/tag-of-another-fork", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1; RFC 3262 4",
	Why:     "Each fork of an INVITE has a dialog of its own, with its own To tag and Contact. A request that goes to one fork with another's tag gets a 481, and the first fork never has its PRACK or ACK.",
	Except:  "Forks that share a Contact.",
	Effects: []string{"dialog/wrong-target", "dialog/wrong-route", "dialog/ack-missing", "dialog/bye-refused", "reliable/rack-matches-nothing", "reliable/prack-missing"},
	On:      firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if fork := c.Step.AddressedFork(); fork != nil {
			c.Report(c.To.Tag, "the %s is sent to the Contact of one fork, but has the To tag %s of another fork; expected the tag and the Contact of the same response", c.Title(), c.To.Tag).
				See(fork.Created, "the fork that it is sent to").See(c.Step.Dialog.Created, "the fork whose tag it has")
		}
	}),
}}
