package tbcp

// Draft is a layout from a draft of PoC 1.0, which the final layout replaced.
// Parse reads these, and Errors reports each once. Append gives such a packet
// back unchanged, and writes a built or edited one in the final layout.
type Draft uint8

// The draft layouts.
const (
	// NoDraft is the final layout.
	NoDraft Draft = iota
	// DraftEmptyGranted is a Granted without a body. Its fault is ErrNoTimer, and
	// that of the others is ErrDraftLayout.
	DraftEmptyGranted
	// DraftBareTimer is a Granted whose timer and optional participant count have
	// no ID or length, but two spare bytes each.
	DraftBareTimer
	// DraftTakenWithoutSSRC is a Taken that starts with its items. TalkerSSRC is 0.
	DraftTakenWithoutSSRC
	// DraftRequestOptions is a Request with option 1 or 2 in the place of field 102
	// or 103. The options are left in Rest, which an edit keeps.
	DraftRequestOptions
)

var draftNames = [...]string{
	NoDraft:               "final layout",
	DraftEmptyGranted:     "early draft layout without a body",
	DraftBareTimer:        "draft layout of October 2005, without field IDs",
	DraftTakenWithoutSSRC: "early draft layout without the talker's SSRC",
	DraftRequestOptions:   "early draft layout with options 1 and 2",
}

// String names the layout.
func (d Draft) String() string { return name(draftNames[:], d) }

// Draft returns the layout that Raw was read in.
func (p *Packet) Draft() Draft { return p.draft }

// ParseFinal is Parse for a receiver that knows no [Draft]: it reads every body in
// the final layout, and so finds other faults in that of a draft.
func (p *Packet) ParseFinal(data []byte) error {
	if err := p.Parse(data); err != nil || p.draft == NoDraft {
		return err
	}
	p.Reset()
	p.source.Data, p.finalOnly = data, true
	var d decoder
	d.decode(p)
	return nil
}

// draftOf recognises a body that makes sense only as a draft's.
func draftOf(t Type, body []byte) Draft {
	switch {
	case t == Granted && len(body) == 0:
		return DraftEmptyGranted
	case t == Granted && len(body) >= wordLen && isBareNumber(body[:wordLen]) && (len(body) == wordLen || isBareNumber(body[wordLen:])):
		return DraftBareTimer
	case t == Taken && startsWithItems(body):
		return DraftTakenWithoutSSRC
	case t == Request && isDraftOptions(body):
		return DraftRequestOptions
	}
	return NoDraft
}

// isBareNumber leaves out the numbers from 25,600 to 28,927. A word that starts
// so is far more likely a field of TBCP or MBCP, if one of the wrong length.
func isBareNumber(word []byte) bool {
	const lastMBCPField = 112
	return len(word) == wordLen && word[2] == 0 && word[3] == 0 &&
		(FieldID(word[0]) < FieldParticipants || word[0] > lastMBCPField)
}

// startsWithItems reports whether a Taken has a CNAME in the place of the SSRC
// and none after it, and whether its items end where padding or a field starts.
func startsWithItems(body []byte) bool {
	if len(body) <= wordLen || body[0] != itemCNAME || body[wordLen] == itemCNAME {
		return false
	}
	end := 2 + int(body[1])
	if end <= wordLen {
		return false
	}
	if end+1 < len(body) && body[end] == itemNAME {
		end += 2 + int(body[end+1])
	}
	return end == len(body) || end < len(body) && (body[end] == 0 || FieldID(body[end]) >= FieldParticipants)
}

// isDraftOptions reports whether a body is a priority option, a timestamp option or
// both. An option's length counts its two header bytes, and zeros fill its last word.
func isDraftOptions(body []byte) bool {
	const priority, timestamp = "\x01\x03", "\x02\x0a"
	rest := body
	if len(rest) >= wordLen && string(rest[:2]) == priority && rest[3] == 0 {
		rest = rest[wordLen:]
	}
	if len(rest) == 3*wordLen && string(rest[:2]) == timestamp && rest[10] == 0 && rest[11] == 0 {
		return true
	}
	return len(rest) == 0 && len(body) > 0
}

// draftBody reads a body in the layout p.draft.
func (d *decoder) draftBody(p *Packet, b []byte) {
	body, kind := b[headerLen:], ErrDraftLayout
	switch p.draft {
	case DraftEmptyGranted:
		kind = ErrNoTimer
	case DraftBareTimer:
		p.StopTalking = uint16(body[0])<<8 | uint16(body[1])
		if len(body) > wordLen {
			p.Participants, p.HasParticipants = uint16(body[4])<<8|uint16(body[5]), true
		}
	case DraftTakenWithoutSSRC:
		d.fields(p, b, d.talker(p, b, headerLen))
	case DraftRequestOptions:
		p.keepRest(body)
	}
	d.found.add(kind, headerLen, len(body), p.draft.String())
}
