package rules

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/discrete"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/network"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// A context is what one kind of check reads, and how it reports. None of the
// pointers in these types is ever nil.

// MessageContext is one message, and nothing of those before it.
type MessageContext struct {
	*decode.Message
	Reporter
	// AssumedRelease stands in where a message has no release token.
	AssumedRelease uint8
}

// PartContext is a message's body, or one part of it.
type PartContext struct {
	*MessageContext
	Part *decode.Part
}

// PacketContext is one message of a datagram of TBCP, as its codec read it.
type PacketContext struct {
	*MessageContext
	Packet *mbcp.Packet
}

// DialogContext is a SIP message beside the state of its call as it was before.
type DialogContext struct {
	*MessageContext
	Step    *sip.Step
	Tracker *sip.Tracker
	Network *network.Tracker
}

// DialogPartContext is one part of the body of such a message.
type DialogPartContext struct {
	*DialogContext
	Part *decode.Part
}

// SessionContext is a SIP message that plays a part in a session.
type SessionContext struct {
	*DialogContext
	Link *session.Step
}

// ExpiryContext is something that did not happen in time. Its Step points to the
// message that was left waiting.
type ExpiryContext struct {
	*Reporter
	Step    *sip.Step
	Tracker *sip.Tracker
}

// FloorContext is a floor message of any dialect, beside the state of its floor
// as it was before.
type FloorContext struct {
	*MessageContext
	Step floor.Step
	// Leg is the one that Step.Leg belongs to.
	Leg      *session.Leg
	Sessions *session.Tracker
}

// RTPContext is a packet of any negotiated stream.
type RTPContext struct {
	*MessageContext
	RTP *media.RTP
}

// TalkContext is an RTP packet beside the state of the floor that governs it.
type TalkContext struct {
	*MessageContext
	Talk floor.Talk
}

// FrameContext is an MSRP frame beside its stream, transaction and message as they
// were before. Any of those may be unknown.
type FrameContext struct {
	*MessageContext
	Step discrete.Step
}

// OverdueContext is something that did not happen on a floor in time. Its message
// is the start of the packet that was left waiting.
type OverdueContext struct {
	*MessageContext
	Overdue *floor.Overdue
}

// StreamContext is a stream whose call has ended.
type StreamContext struct {
	*Reporter
	*media.Ending
	Floor *floor.Leg
}

// SpeechContext is one way in which the talk bursts of a session failed.
type SpeechContext struct {
	*Reporter
	*session.SpeechFailure
}

// ReportPacket raises a finding about an earlier packet, of which only the place and the title are kept.
func (c *Reporter) ReportPacket(place model.Place, title, format string, args ...any) *Draft {
	d := c.draft(0, 0, false, format, args)
	d.Packet = &model.Related{Place: place, Title: title}
	return d
}

// Report raises a finding about span, which must be a view into the message, or
// nil for the message as a whole. The text says what was found and what was
// expected, without a full stop. The result is valid until the next Report.
func (c *MessageContext) Report(span []byte, format string, args ...any) *Draft {
	at, ok := c.Offset(span)
	return c.draft(at, len(span), ok, format, args)
}

// Report raises a finding about the message that was left waiting.
func (c *ExpiryContext) Report(span []byte, format string, args ...any) *Draft {
	return c.ReportAt(c.Step.Record, span, format, args...)
}

// Value returns the value of the header's first row, or nil.
func (c *MessageContext) Value(id sipmsg.HeaderID) sipmsg.Text { return c.SIP.Get(id) }

// PoCRelease returns 10 for PoC 1.0, 20 for 2.0 and so on, or 0 if neither the
// message nor the user says.
func (c *MessageContext) PoCRelease() uint8 { return cmp.Or(c.Release, c.AssumedRelease) }

// Reporter collects what the rules report, and reads earlier messages for them.
type Reporter struct {
	// Rule is the one being run.
	Rule   *Rule
	Drafts []Draft

	reopened         [2]decode.Message
	sessions         [2]sdpx.Session
	parsed           [2]*sip.Record
	turn, lastParsed int
}

// ReportAt is Report for an earlier message, which the present one has shown to
// be at fault. Reopen gives views into it.
func (c *Reporter) ReportAt(r *sip.Record, span []byte, format string, args ...any) *Draft {
	at, ok := view.Offset(r.Message().Data, span)
	d := c.draft(at, len(span), ok, format, args)
	d.At = r
	return d
}

func (c *Reporter) draft(offset, length int, placed bool, format string, args []any) *Draft {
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

// Reopen decodes an earlier message again, which is slow: compare hashes first.
// The last two results stay valid. A 1xx or 2xx without Contact or body, which
// its Facts sum up, comes back without headers.
func (c *Reporter) Reopen(r *sip.Record) *decode.Message {
	c.turn ^= 1
	m, in := &c.reopened[c.turn], r.Message()
	m.Decode(&in)
	return m
}

// SDPOf returns the offer or answer of an earlier message, which must have one.
// The last two results stay valid.
func (c *Reporter) SDPOf(r *sip.Record) *sdpx.Session {
	slot := slices.Index(c.parsed[:], r)
	if slot < 0 {
		slot = 1 - c.lastParsed
		c.parsed[slot] = r
		_ = c.sessions[slot].Parse(r.SDP()) // its faults were reported with its own message
	}
	c.lastParsed = slot
	return &c.sessions[slot]
}
