package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// maxPerRule is how often one rule is reported in one message. The last finding
// then says how many more there are.
const maxPerRule = 5

// subject is the message that drafts are about.
type subject struct {
	// message is nil for an expiry, and step for what is not tracked.
	message *decode.Message
	step    *sip.Step
	place   model.Place
	call    model.Call
	// overdue is set where a wait has run out, and crossed if the capture's
	// disorder may have put what was awaited on the wrong side of the message.
	overdue, crossed bool
}

// publish turns drafts into findings, causes first, and then in the order of the
// message's bytes.
func (e *Engine) publish(about *subject, drafts []rules.Draft) {
	drafts = e.withoutOwnRepeats(about, drafts)
	if len(drafts) > 1 {
		drafts = limit(drafts)
		slices.SortStableFunc(drafts, func(a, b rules.Draft) int {
			return cmp.Or(len(b.Rule.Effects)-len(a.Rule.Effects), a.Offset-b.Offset)
		})
	}
	for i := range drafts {
		d := &drafts[i]
		if s := about.step; s != nil {
			// What a response owes to the method that it wrongly names is no further fault.
			if about.message != nil && s.Mislabelled() && !d.Rule.On.Faulty && !about.inEchoedHeader(d.Offset) {
				continue
			}
			if (d.Rule.Absence || d.Unproven) && e.tracker.HasGaps(s.Call) || s.Exchange != nil && !about.isNew(d, drafts[:i]) {
				continue
			}
		}
		if e.sink.Finding != nil {
			f := e.finding(about, d)
			f.Agent = author(about, d)
			wait := rules.EffectsWithin
			if d.Cause.Arrived != nil && e.disorder.shown {
				d.Cause.Harmless, wait = d.Cause.Arrived, clock.Skew
			}
			e.causes.add(&f, d, about.recordOf(d), about.callOf(d), e.clock.Now()+wait)
		}
	}
}

// recordOf returns the SIP message that a draft is about, if that is tracked.
func (about *subject) recordOf(d *rules.Draft) *sip.Record {
	if d.At == nil && about.step != nil {
		return about.step.Record
	}
	return d.At
}

// limit keeps maxPerRule drafts of each rule.
func limit(drafts []rules.Draft) []rules.Draft {
	slices.SortStableFunc(drafts, func(a, b rules.Draft) int { return strings.Compare(a.Rule.ID, b.Rule.ID) })
	kept := drafts[:0]
	for rest := drafts; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Rule == rest[0].Rule {
			n++
		}
		kept = append(kept, rest[:min(n, maxPerRule)]...)
		if n > maxPerRule {
			kept[len(kept)-1].Message += fmt.Sprintf(" (and %d more like it in this message)", n-maxPerRule)
		}
		rest = rest[n:]
	}
	return kept
}

var echoedHeaders = decode.Headers(sipmsg.HeaderVia, sipmsg.HeaderFrom, sipmsg.HeaderTo,
	sipmsg.HeaderCallID, sipmsg.HeaderCSeq, sipmsg.HeaderRecordRoute)

// isNew reports whether d is the first appearance of its fault: neither passed
// on by a proxy, nor copied from the request into a response.
func (about *subject) isNew(d *rules.Draft, earlier []rules.Draft) bool {
	s := about.step
	key := decode.Sum([]byte(d.Rule.ID))
	if d.At != nil {
		return s.Exchange.Once(key.With(decode.Hash(d.At.Status)).With(d.At.Hash.ToTag))
	}
	data := about.message.Data
	span := view.Text(data[d.Offset : d.Offset+d.Length])
	key = key.With(decode.Sum(span))
	for i := range earlier {
		if o := &earlier[i]; o.Rule == d.Rule && o.At == nil && string(data[o.Offset:o.Offset+o.Length]) == string(span) {
			key++
		}
	}
	if d.Rule.On.Tracked == rules.Forwarded {
		key = key.With(s.Hash.TopVia)
	}
	if s.IsRequest() {
		// An inherited fault is remembered too, since the response will echo it.
		inherited := about.inherits(d, key)
		return s.Exchange.Once(key) && !inherited
	}
	if s.Exchange.Reported(key) && (d.Rule.Echoed || about.inEchoedHeader(d.Offset)) {
		return false
	}
	return s.Exchange.Once(key.With(decode.Hash(s.Status)).With(s.Hash.ToTag).With(decode.Hash(s.RSeq)))
}

func (about *subject) inEchoedHeader(offset int) bool {
	return echoedHeaders.Has(about.headerAt(offset))
}

// headerAt returns the header that an offset lies in, or HeaderOther.
func (about *subject) headerAt(offset int) sipmsg.HeaderID {
	m := about.message
	for i := range m.SIP.Headers {
		h := &m.SIP.Headers[i]
		start, _ := view.Offset(m.Data, h.Name)
		value, _ := view.Offset(m.Data, h.Value)
		if start <= offset && offset <= value+len(h.Value) {
			return h.ID
		}
	}
	return sipmsg.HeaderOther
}

// severityOf grades a finding. The user's choice for its rule outranks all else.
func (e *Engine) severityOf(d *rules.Draft) model.Severity {
	if chosen := e.options.Severities[d.Rule.ID]; chosen != 0 {
		return chosen
	}
	switch {
	case d.Unproven, d.Advisory:
		return min(d.Rule.Severity, model.Warning)
	case e.options.Strict:
		return d.Rule.StrictSeverity()
	}
	return min(d.Rule.Severity, cmp.Or(d.Ceiling, model.Error))
}

func (e *Engine) finding(about *subject, d *rules.Draft) model.Finding {
	f := model.Finding{
		Rule: d.Rule.ID, Severity: e.severityOf(d), Source: d.Rule.Source,
		Message: d.Message, Offset: d.Offset, Length: d.Length, Related: d.Related, Call: about.call,
		Missing: missingField(d),
	}
	if d.Call != nil {
		f.Call = d.Call.Call
	}
	if d.At != nil {
		m := d.At.Message()
		f.Place, f.Title = d.At.Where(), d.At.Title()
		e.excuse(about, d, &f)
		e.locate(&f, &m)
		return f
	}
	if d.Packet != nil {
		f.Place, f.Title, f.Line, f.Column = d.Packet.Place, d.Packet.Title, 1, 1
		return f
	}
	f.Place, f.Title = about.place, about.message.Title()
	e.excuse(about, d, &f)
	if about.message.Protocol.IsBinary() {
		locateInPacket(&f, about.message.Data)
	} else {
		e.locate(&f, &about.message.Message)
	}
	return f
}

func (e *Engine) locate(f *model.Finding, m *model.Message) {
	if e.sink.BareNotes && f.Severity == model.Note && !e.causes.areWaiting(&f.Call) {
		return
	}
	locateInText(f, m)
	if e.options.Mask != nil {
		// A copy, so that f itself can stay on the stack.
		masked := *f
		e.options.Mask(&masked, m.Data)
		*f = masked
	}
}
