package mcptt

import "fmt"

// String describes the packet on one line, with its texts quoted. Of a key message
// it gives only the size.
func (p *Packet) String() string {
	s := []byte(p.Type.String())
	if !p.Type.Known() {
		s = fmt.Appendf(nil, "%s subtype %d", p.Type.appName(), p.Type&typeMask)
	}
	if p.AckExpected {
		s = append(s, " (Ack expected)"...)
	}
	s = fmt.Appendf(s, " ssrc=0x%08x", p.SSRC)
	for i := range layouts {
		if l := &layouts[i]; p.Has(l.id) || p.implies(l.id) {
			s = fmt.Appendf(s, " %s=%s", l.name, p.describe(l.id))
		}
	}
	for _, f := range p.Extra {
		if f.ID == FieldKeyMessage {
			s = fmt.Appendf(s, " %v=(%d bytes)", f.ID, len(f.Value))
		} else {
			s = fmt.Appendf(s, " field-%d=%x", uint8(f.ID), f.Value)
		}
	}
	if len(p.Rest) > 0 {
		s = fmt.Appendf(s, " rest=%x", p.Rest)
	}
	return string(s)
}

func (p *Packet) describe(id FieldID) string {
	codes := map[FieldID]fmt.Stringer{
		FieldRejectCause: p.DenyReason, FieldSource: p.Source, FieldMessageType: p.Acknowledged, FieldIndicator: p.Indicator,
		FieldPurpose: p.Purpose, FieldResult: p.Result, FieldMediaFlow: p.MediaFlow, FieldSessionIdentity: p.SessionType,
		FieldAnswerState: p.AnswerState, FieldReasonCode: p.AckReason, FieldReasonCause: p.DisconnectReason,
	}
	if p.Type == Revoke {
		codes[FieldRejectCause] = p.RevokeReason
	}
	switch m, code := p.members(id), codes[id]; {
	case code != nil && len(get(m.data)) > 0:
		return fmt.Sprintf("%q,%q", code, *m.data)
	case code != nil:
		return fmt.Sprintf("%q", code)
	case id == FieldKeyMessage:
		return fmt.Sprintf("(%d bytes)", len(p.KeyMessage))
	case id == FieldTrackInfo:
		return fmt.Sprintf("%d,%q,%d", p.QueueingCapability, p.ParticipantType, p.References)
	case id == FieldLocation, id == FieldLocations:
		return fmt.Sprintf("%d,%x", *m.first, *m.data)
	case m.second != nil:
		return fmt.Sprintf("%d,%d", *m.first, *m.second)
	case m.ssrc != nil:
		return fmt.Sprintf("0x%08x", *m.ssrc)
	case m.words != nil:
		return fmt.Sprintf("%#08x", *m.words)
	case m.texts != nil:
		return fmt.Sprintf("%q", *m.texts)
	case m.data != nil:
		return fmt.Sprintf("%q", *m.data)
	default:
		return fmt.Sprint(get(m.number) + uint16(get(m.first)))
	}
}
