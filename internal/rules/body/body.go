// Package body holds the rules about multipart bodies, sipfrags and PoC settings.
package body

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decoded"
	"github.com/pocwire/pocwire/internal/pocsettings"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(multipartRules, labelRules, sipfragRules, settingsRules, []rules.Rule{{
	ID: "body/not-checked", Severity: rules.Note, Source: "the capture", Basis: rules.Capture,
	Why:    "A body that is compressed, has a DTD or is over a limit is not read, so a clean report says nothing about it. No sender is at fault.",
	Except: "Content of a type that no rule looks into.",
	On:     rules.On{Part: decoded.AnyPart, Faulty: true}, Check: notChecked,
}})

// isLimit reports whether a kind says where reading stopped, and not what is wrong.
func isLimit(kind sipmsg.ErrorKind) bool {
	return kind == sipmsg.ErrTooDeep || kind == sipmsg.ErrTooManyHeaders || kind == sipmsg.ErrTooLarge
}

func notChecked(c *rules.Context) {
	p := c.Part
	unread := func(span []byte, cause string) { c.Report(span, "body not checked: %s", cause) }
	if p.Encoded {
		unread(p.Headers.Get(sipmsg.HeaderContentType), "its content is compressed or has a transfer encoding")
	}
	if p.Depth == 0 && p.Kind == decoded.Multipart {
		for _, e := range c.Faults {
			if isLimit(e.Kind) {
				unread(c.Data[e.Offset:e.Offset], e.Kind.Error())
			}
		}
	}
	for _, e := range p.SDPFaults {
		if e.Kind == sdpx.ErrTooMany {
			unread(p.Span(e.Offset, e.Length), e.Kind.Error())
		}
	}
	for _, e := range p.FragmentFaults {
		if isLimit(e.Kind) {
			unread(p.Span(e.Offset, 0), e.Kind.Error())
		}
	}
	for _, e := range p.ListFaults {
		if e.Kind == resourcelists.ErrDTD || e.Kind == resourcelists.ErrDepth {
			unread(p.Span(e.Offset, e.Length), e.Kind.Error())
		}
	}
	if p.Kind == decoded.PoCSettings {
		for _, f := range p.Settings.Faults {
			if f.Kind == pocsettings.Unread {
				unread(p.Span(f.Offset, f.Length), f.Detail)
			}
		}
	}
}
