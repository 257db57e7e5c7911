// Package capture holds the rule about what a capture fails to show.
package capture

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules = []rules.Rule{{
	ID: "capture/unread-traffic", Severity: rules.Note, Source: "the capture", Basis: rules.Capture,
	Why:    "Traffic that could not be read was not checked, so a clean report says nothing about it. No sender is at fault.",
	Except: "Traffic that is evidently neither SIP nor floor control.",
	On:     rules.On{Messages: rules.Gaps},
	Check:  rules.MessageCheck(func(c *rules.MessageContext) { c.Report(nil, "not checked: %s", c.Skip.Cause()) }),
}}
