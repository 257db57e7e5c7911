// Package syntax holds the rules about the grammar and framing of a SIP message.
//
// There is one grammar, in package sipmsg. Each rule here claims some kinds of
// its errors and puts them into words.
package syntax

import (
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(frameRules, valueRules, uriRules, telRules, streamRules)

var faulty = rules.On{Messages: rules.AnySIP, Faulty: true}

// claim returns a check that reports the faults of these kinds. Those inside the
// body are left to the rules about bodies.
func claim(kinds ...sipmsg.ErrorKind) func(*rules.MessageContext) {
	return func(c *rules.MessageContext) {
		end, _ := c.HeadersEnd()
		var reported fault
		for _, e := range c.Faults {
			if !slices.Contains(kinds, e.Kind) || end < len(c.Data) && e.Offset >= end {
				continue
			}
			f := locate(c, e)
			if f.repeatsHost(&reported, c) {
				continue
			}
			c.Report(f.span, "%s", f.describe(c)).ToleratedIf(f.isHarmless(c)).UnprovenIf(f.passesUnstatedLimit())
			reported = f
		}
	}
}
