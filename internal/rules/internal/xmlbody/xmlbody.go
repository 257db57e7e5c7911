// Package xmlbody reports the faults of XML bodies for the rules of several areas.
package xmlbody

import (
	"github.com/pocwire/pocwire/internal/decode/xmldoc"
	"github.com/pocwire/pocwire/internal/rules"
)

// Faults returns a check that reports a part's faults of one kind, after these words.
func Faults(kind xmldoc.Kind, what string) rules.PartCheck {
	return func(c *rules.PartContext) {
		for _, f := range c.Part.XMLFaults {
			if f.Kind != kind || kind == xmldoc.Malformed && c.Part.Cut {
				continue
			}
			if span := c.Part.Span(f.Offset, f.Length); len(span) > 0 {
				c.Report(span, "%s at %q: %s", what, span, f.Detail)
			} else {
				c.Report(span, "%s: %s", what, f.Detail)
			}
		}
	}
}
