// Package decode parses a message once, with the codecs, into all that the
// tracker and the rules ask about it.
package decode

import (
	"fmt"
	"strings"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// Message is one decoded message. It is reused, and its views point into Data
// or into its Memo.
type Message struct {
	// Message has the Protocol that its bytes turned out to be.
	model.Message

	// Facts, Values, SIP and Faults are set for SIP.
	Facts
	Values
	SIP sipmsg.Message
	// Faults has the grammar faults of the start line, the headers and the
	// multipart framing, less those that pasting may have caused.
	Faults []sipmsg.Error
	// FeatureSets has the values of the headers that carry feature tags, in order.
	FeatureSets []*FeatureSet
	// Identities has those that are asserted or preferred, in order.
	Identities []*Identity
	// Parts has the body, and then the parts of it, at any depth.
	Parts []Part

	// Datagram is set for floor control.
	dialect.Datagram

	// MSRP is set for that protocol. For another it may be left from an earlier message.
	MSRP *MSRP

	// Memo, if the caller sets it, spares parsing what other messages also had.
	Memo *Memo

	// rows has an item for each of SIP.Headers.
	rows     []*row
	rowStore rowStore
	bodies   bodies
}

// Decode fills m from in, whose Data it does not copy.
func (m *Message) Decode(in *model.Message) {
	m.Message = *in
	m.Facts, m.Faults, m.Parts = Facts{}, m.Faults[:0], m.Parts[:0]
	m.Reset()
	m.rows, m.FeatureSets, m.Identities = m.rows[:0], m.FeatureSets[:0], m.Identities[:0]
	m.rowStore.reset()
	m.bodies.reset()
	switch in.Protocol {
	case model.SIP:
		m.decodeSIP()
	case model.MSRP:
		m.decodeMSRP()
	case model.Datagram:
		if d := dialect.OfDatagram(in.Data); d != nil {
			m.DecodeFloorAs(d)
		}
	case model.Gap, model.RTP, model.Network:
	default:
		m.decodeLoneBody()
	}
}

// extend adds an item to list, and keeps the memory that an earlier one had.
func extend[T any](list []T) []T {
	if len(list) < cap(list) {
		return list[:len(list)+1]
	}
	var zero T
	return append(list, zero)
}

// Call returns the identity of the call that a SIP message belongs to.
func (m *Message) Call() model.Call {
	id, from, to := m.CallID, m.From.URI.Text(), m.To.URI.Text()
	// One string for all three saves two allocations for each call.
	all := string(id) + string(from) + string(to)
	return model.Call{ID: all[:len(id)], From: all[len(id) : len(id)+len(from)], To: all[len(id)+len(from):]}
}

// Title names the message in a few words.
func (m *Message) Title() string {
	switch {
	case m.Protocol == model.Floor && len(m.FloorMessages) > 0:
		names := make([]string, min(len(m.FloorMessages), 4))
		for i := range names {
			names[i] = m.FloorMessages[i].Name
		}
		return strings.Join(names, ", ")
	case m.Protocol == model.Floor:
		return "RTCP"
	case m.Protocol == model.Network:
		return m.Trouble.Kind.String()
	case m.Protocol == model.MSRP:
		return m.MSRP.Title()
	case m.Protocol != model.SIP:
		return m.Protocol.String()
	case m.Method == sipmsg.MethodOther && m.IsRequest():
		return fmt.Sprintf("%.32s", m.SIP.MethodText)
	}
	return m.Facts.Title()
}

// Title names the message in a few words, such as "200 to INVITE".
func (f *Facts) Title() string {
	named := f.Method > sipmsg.MethodOther
	switch {
	case f.Status == BadStartLine:
		return "SIP message"
	case f.IsRequest() && named:
		return f.Method.String()
	case f.IsRequest():
		return "request"
	case named:
		return fmt.Sprintf("%d to %s", f.Status, f.Method)
	}
	return fmt.Sprintf("%d response", f.Status)
}
