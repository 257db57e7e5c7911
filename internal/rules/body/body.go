// Package body holds the rules about multipart bodies, sipfrags and PoC settings.
package body

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/xmldoc"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(multipartRules, labelRules, sipfragRules, settingsRules, []rules.Rule{{
	ID: "body/cut-by-content-length", Severity: rules.Error, Source: "RFC 3261 18.3, 20.14",
	Why:    "A receiver reads Content-Length bytes and discards the rest of the datagram. If that is too few, it gets part of an offer or a list, often because the body was edited after it was measured.",
	Except: "Line ends after the body; another message after it, and pasted text; a cut between two lines, which is only a warning.",
	On:     rules.On{Messages: rules.AnySIP, With: rules.Headers(sipmsg.HeaderContentType)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.LeavesBodyBehind() && (len(c.Parts) == 0 || c.Parts[0].Cut && c.Parts[0].Kind != decode.OtherPart) {
			c.Report(c.Value(sipmsg.HeaderContentLength), "Content-Length %d is too small and truncates the body: expected %d", len(c.SIP.Body), len(c.SIP.Rest())).
				UnprovenIf(bytes.HasSuffix(c.SIP.Body, []byte("\n")))
		}
	}),
}, {
	ID: "body/not-checked", Severity: rules.Note, Source: "the capture", Basis: rules.Capture,
	Why:    "A body that is compressed, has a DTD or is over a limit is not read, so a clean report says nothing about it. No sender is at fault.",
	Except: "Content of a type that no rule looks into.",
	On:     rules.On{Part: decode.AnyPart, Faulty: true}, Check: rules.PartCheck(notChecked),
}})

func notChecked(c *rules.PartContext) {
	p := c.Part
	unread := func(span []byte, cause string) { c.Report(span, "body not checked: %s", cause) }
	if p.Encoded {
		unread(p.Headers.Get(sipmsg.HeaderContentType), "its content is compressed or has a transfer encoding")
	}
	if p.Depth == 0 && p.Kind == decode.Multipart {
		for _, e := range c.Faults {
			if decode.IsLimit(e.Kind) {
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
		if decode.IsLimit(e.Kind) {
			unread(p.Span(e.Offset, 0), e.Kind.Error())
		}
	}
	for _, e := range p.ListFaults {
		if e.Kind == resourcelists.ErrDTD || e.Kind == resourcelists.ErrDepth {
			unread(p.Span(e.Offset, e.Length), e.Kind.Error())
		}
	}
	if p.Kind == decode.PIDF && p.Presence.Unread() {
		unread(p.Span(p.Presence.Err.Offset, p.Presence.Err.Length), p.Presence.Err.Detail)
	}
	for _, f := range p.XMLFaults {
		if f.Kind == xmldoc.Unread {
			unread(p.Span(f.Offset, f.Length), f.Detail)
		}
	}
}
