package rules

import (
	"cmp"
	"fmt"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// Context is what a check reads, and how it reports.
type Context struct {
	*decode.Message
	Part   *decode.Part
	Packet *mbcp.Packet
	// Step and Tracker are set only for a rule that is tracked.
	Step    *sip.Step
	Tracker *sip.Tracker
	// Link is the part that a tracked SIP message plays in a PoC session, or nil.
	Link *session.Step
	// Media and Sessions are set only for a rule of the user plane.
	Media    *floor.Step
	Sessions *session.Tracker

	// Rule is the one being run, and Drafts collects what the rules report.
	Rule   *Rule
	Drafts []Draft
	// MissedBytes is set when the rule being run asks for the bytes of a message
	// that has been released. What it reports after that is discarded.
	MissedBytes bool
	// AssumedRelease stands in where a message has no release token.
	AssumedRelease uint8

	discarded        Draft
	reopened         [2]decode.Message
	sessions         [2]sdpx.Session
	parsed           [2]*sip.Record
	turn, lastParsed int
}

// Draft is a finding that has not yet been given its place.
type Draft struct {
	Rule    *Rule
	Message string
	// Offset and Length span the fault. Both are 0 for the message as a whole.
	Offset, Length int
	// At is the message at fault, where that is not the one being checked.
	// Call is set with it if that message belongs to another call.
	At       *sip.Record
	Call     *sip.Call
	Related  []model.Related
	Unproven bool
}

// Report raises a finding about span, which must be a view into the message, or
// nil for the message as a whole. The text says what was found and what was
// expected, without a full stop. The result is valid until the next Report.
func (c *Context) Report(span []byte, format string, args ...any) *Draft {
	if c.Message == nil {
		return c.ReportAt(c.Step.Record, span, format, args...)
	}
	at, ok := c.Offset(span)
	return c.draft(at, len(span), ok, format, args)
}

// ReportAt is Report for an earlier message, which the present one has shown to
// be at fault. Reopen gives views into it.
func (c *Context) ReportAt(r *sip.Record, span []byte, format string, args ...any) *Draft {
	at, ok := view.Offset(r.Message().Data, span)
	d := c.draft(at, len(span), ok, format, args)
	d.At = r
	return d
}

func (c *Context) draft(offset, length int, placed bool, format string, args []any) *Draft {
	if c.MissedBytes {
		c.discarded = Draft{}
		return &c.discarded
	}
	d := Draft{Rule: c.Rule, Message: format}
	if len(args) > 0 {
		for i, arg := range args {
			if text, ok := arg.(view.Text); ok {
				args[i] = Clip(text)
			}
		}
		d.Message = fmt.Sprintf(format, args...)
	}
	if placed {
		d.Offset, d.Length = offset, length
	}
	c.Drafts = append(c.Drafts, d)
	return &c.Drafts[len(c.Drafts)-1]
}

// Clip returns text as a string short enough to quote. Report does this to each
// argument of type Text.
func Clip(text []byte) string {
	const most = 80
	if len(text) <= most {
		return string(text)
	}
	end := most
	for end > most-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return string(text[:end]) + "…"
}

// See points to another message that the fault involves, if r is not nil.
func (d *Draft) See(r *sip.Record, note string) *Draft {
	if r == nil {
		return d
	}
	return d.SeePlace(r.Where(), r.Title(), note)
}

// SeePlace is See for a message that is not SIP.
func (d *Draft) SeePlace(place model.Place, title, note string) *Draft {
	d.Related = append(d.Related, model.Related{Note: note, Title: title, Place: place})
	return d
}

// SeeMark is See for a floor message or an RTP packet.
func (d *Draft) SeeMark(m *floor.Mark, note string) *Draft {
	if m == nil {
		return d
	}
	return d.SeePlace(m.Place, m.Title(), note)
}

// UnprovenIf makes the finding at most a warning, and drops it from a call with
// known gaps, where packets missing from the capture could explain it.
func (d *Draft) UnprovenIf(doubt bool) *Draft {
	d.Unproven = doubt
	return d
}

// Value returns the value of the header's first row, or nil.
func (c *Context) Value(id sipmsg.HeaderID) sipmsg.Text { return c.SIP.Get(id) }

// PoCRelease returns 10 for PoC 1.0, 20 for 2.0 and so on, or 0 if neither the
// message nor the user says.
func (c *Context) PoCRelease() uint8 { return cmp.Or(c.Release, c.AssumedRelease) }

// Reopen decodes an earlier message again, which is slow: compare hashes first.
// The last two results stay valid. A message whose bytes were not kept comes
// back without headers.
func (c *Context) Reopen(r *sip.Record) *decode.Message {
	c.turn ^= 1
	c.MissedBytes = c.MissedBytes || r.Released()
	m, in := &c.reopened[c.turn], r.Message()
	m.Decode(&in)
	return m
}

// SDPOf returns the offer or answer of an earlier message, which must have one.
// The last two results stay valid.
func (c *Context) SDPOf(r *sip.Record) *sdpx.Session {
	slot := 0
	if r.Released() {
		c.MissedBytes, c.parsed = true, [2]*sip.Record{}
	}
	if c.parsed[0] != r && (c.parsed[1] == r || c.lastParsed == 0) {
		slot = 1
	}
	if c.lastParsed = slot; c.parsed[slot] != r {
		c.parsed[slot] = r
		_ = c.sessions[slot].Parse(r.SDP()) // its faults were reported with its own message
	}
	return &c.sessions[slot]
}
