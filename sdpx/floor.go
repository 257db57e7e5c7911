package sdpx

import "iter"

// Governed yields the streams under the floor that m controls, in the order of
// the description. It yields nothing unless m is a floor stream (see IsFloor)
// or has an a=floorid, and it leaves out streams with port 0.
//
// With a=floorid, these are the streams whose a=label it lists (RFC 4583 6).
// Without, as in PoC 1, they are the audio streams, which is what the example
// call flows show.
func (m *Media) Governed() iter.Seq[*Media] {
	return func(yield func(*Media) bool) { m.governed(yield) }
}

func (m *Media) governed(yield func(*Media) bool) {
	_, byLabel := m.FindAttr(AttrFloorID)
	if m.session == nil || m.Rejected() || !byLabel && !m.IsFloor() {
		return
	}
	// A set keeps a long list of labels from being searched once per stream.
	var listed map[string]bool
	if byLabel && len(m.session.Media) > fewStreams {
		listed = map[string]bool{}
		for label := range m.floorLabels {
			listed[string(label)] = true
		}
	}
	for _, stream := range m.session.Media {
		governed := byLabel && m.listsLabelOf(stream, listed) || !byLabel && stream.Type().EqualFold("audio")
		if governed && !stream.Rejected() && !yield(stream) {
			return
		}
	}
}

// fewStreams is more than real sessions have. Only above it does Governed allocate.
const fewStreams = 16

func (m *Media) listsLabelOf(stream *Media, listed map[string]bool) bool {
	label, ok := stream.Label()
	if !ok || listed != nil {
		return ok && listed[string(label)]
	}
	for own := range m.floorLabels {
		if string(own) == string(label) {
			return true
		}
	}
	return false
}

// floorLabels yields the labels of all readable a=floorid lines.
func (m *Media) floorLabels(yield func(Text) bool) {
	for line := range m.Attrs(AttrFloorID) {
		var f FloorID
		if !f.parse(line.AttrValue()).readable() {
			continue
		}
		for label := range f.Labels.All() {
			if !yield(label) {
				return
			}
		}
	}
}

// AgreedTBCP returns the floor options in force after an offer and its answer,
// as TBCPParams.Agree gives them, for the first floor stream that both accept.
// It reports false if there is no such stream.
func AgreedTBCP(offer, answer *Session) (TBCPParams, bool) {
	ours, theirs := firstAccepted(offer, answer, (*Media).IsFloor)
	if ours == nil {
		return TBCPParams{}, false
	}
	offered, _ := ours.TBCP()
	answered, _ := theirs.TBCP()
	return offered.Agree(answered), true
}

// firstAccepted returns the first stream of a kind that both sides accept, or nil.
func firstAccepted(offer, answer *Session, isKind func(*Media) bool) (ours, theirs *Media) {
	// An answer has its streams in the order of the offer (RFC 3264 6).
	for i := range min(len(offer.Media), len(answer.Media)) {
		ours, theirs = offer.Media[i], answer.Media[i]
		if isKind(ours) && isKind(theirs) && !ours.Rejected() && !theirs.Rejected() {
			return ours, theirs
		}
	}
	return nil, nil
}

// Agree returns the options in force once answer has answered the offer p. A
// flag is on if both turned it on. The priority is the lower of the two, each
// being 1 unless stated. HasX says that both stated X (or, for a priority of 0,
// that one did), and Raw is nil.
//
// An answerer can pass the options that it supports, and send the result.
//
// These rules are recalled, and not verified against the OMA texts.
func (p TBCPParams) Agree(answer TBCPParams) (agreed TBCPParams) {
	for key := range keyCount {
		flag, has := agreed.fields(key)
		offered, inOffer := p.fields(key)
		answered, inAnswer := answer.fields(key)
		if *has = *inOffer && *inAnswer; flag != nil {
			*flag = *offered && *answered
		}
	}
	agreed.Priority = min(p.priority(), answer.priority())
	// Without HasPriority, 0 would mean the default and not "listen only".
	agreed.HasPriority = agreed.HasPriority || agreed.Priority == 0
	return agreed
}

func (p TBCPParams) priority() uint32 {
	if !p.HasPriority && p.Priority == 0 {
		return defaultPriority
	}
	return p.Priority
}
