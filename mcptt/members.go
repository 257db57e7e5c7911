package mcptt

import (
	"encoding/binary"

	"github.com/pocwire/pocwire/internal/base/view"
)

// members points to the parts of a Packet that hold one field, in wire order.
type members struct {
	has           *bool
	first, second *uint8
	number        *uint16
	ssrc          *uint32
	data          *[]byte
	texts         *[]Text
	words         *[]uint32
}

// members returns where p keeps the field with this current ID.
func (p *Packet) members(id FieldID) (m members) {
	switch id {
	case FieldPriority:
		m.has, m.first = &p.HasPriority, &p.Priority
	case FieldDuration:
		m.has, m.number = &p.HasDuration, &p.Duration
	case FieldRejectCause:
		m.has, m.number, m.data = &p.HasRejectCause, (*uint16)(&p.DenyReason), (*[]byte)(&p.Phrase)
		if p.Type == Revoke {
			m.number = (*uint16)(&p.RevokeReason)
		}
	case FieldQueueInfo:
		m.has, m.first, m.second = &p.HasQueueInfo, &p.Position, &p.QueuePriority
	case FieldGrantedParty:
		m.data = (*[]byte)(&p.GrantedParty)
	case FieldPermission:
		m.has, m.number = &p.HasPermission, &p.Permission
	case FieldUserID:
		m.data = (*[]byte)(&p.UserID)
	case FieldQueueSize:
		m.has, m.number = &p.HasQueueSize, &p.QueueSize
	case FieldSequence:
		m.has, m.number = &p.HasSequence, &p.Sequence
	case FieldQueuedUserID:
		m.data = (*[]byte)(&p.QueuedUserID)
	case FieldSource:
		m.has, m.number = &p.HasSource, (*uint16)(&p.Source)
	case FieldTrackInfo:
		m.first, m.data, m.words = &p.QueueingCapability, (*[]byte)(&p.ParticipantType), &p.References
	case FieldMessageType:
		m.has, m.first = &p.HasAcknowledged, (*uint8)(&p.Acknowledged)
	case FieldIndicator:
		m.has, m.number = &p.HasIndicator, (*uint16)(&p.Indicator)
	case FieldAudioSSRC:
		m.has, m.ssrc = &p.HasAudioSSRC, &p.AudioSSRC
	case FieldGrantedUsers:
		m.texts = &p.GrantedUsers
	case FieldSSRCs:
		m.words = &p.SSRCs
	case FieldFunctionalAlias:
		m.data = (*[]byte)(&p.FunctionalAlias)
	case FieldFunctionalAliases:
		m.texts = &p.FunctionalAliases
	case FieldLocation:
		m.first, m.data = &p.LocationType, &p.Location
	case FieldLocations:
		m.first, m.data = &p.LocationCount, &p.Locations
	case FieldPurpose:
		m.has, m.number = &p.HasPurpose, (*uint16)(&p.Purpose)
	case FieldQueuedUsers:
		m.texts = &p.QueuedUsers
	case FieldResult:
		m.has, m.number = &p.HasResult, (*uint16)(&p.Result)
	case FieldMediaFlow:
		m.has, m.first = &p.HasMediaFlow, (*uint8)(&p.MediaFlow)
	case FieldRevokedUser:
		m.data = (*[]byte)(&p.RevokedUser)
	case FieldMediaStreams:
		m.has, m.first, m.second = &p.HasMediaStreams, &p.MediaStream, &p.ControlChannel
	case FieldSessionIdentity:
		m.first, m.data = (*uint8)(&p.SessionType), (*[]byte)(&p.SessionURI)
	case FieldWarningText:
		m.data = (*[]byte)(&p.WarningText)
	case FieldGroupIdentity:
		m.data = (*[]byte)(&p.GroupURI)
	case FieldAnswerState:
		m.has, m.number = &p.HasAnswerState, (*uint16)(&p.AnswerState)
	case FieldInviter:
		m.data = (*[]byte)(&p.InviterURI)
	case FieldReasonCode:
		m.has, m.number = &p.HasAckReason, (*uint16)(&p.AckReason)
	case FieldReasonCause:
		m.has, m.number = &p.HasDisconnectReason, (*uint16)(&p.DisconnectReason)
	case FieldInvitee:
		m.data = (*[]byte)(&p.InviteeURI)
	case FieldKeyMessage:
		m.data = &p.KeyMessage
	}
	return m
}

// get returns what p points to, or the zero value for nil.
func get[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}

// stated reports whether the members say that their field is present.
func (m *members) stated() bool {
	return get(m.has) || get(m.first) != 0 || get(m.second) != 0 || get(m.number) != 0 || get(m.ssrc) != 0 ||
		get(m.data) != nil || len(get(m.texts)) > 0 || len(get(m.words)) > 0
}

// set stores a well-shaped value.
func (m *members) set(l *layout, f *wireField) {
	v := f.Value
	if m.has != nil {
		*m.has = true
	}
	switch {
	case m.number != nil:
		*m.number = binary.BigEndian.Uint16(v)
	case m.ssrc != nil:
		*m.ssrc = binary.BigEndian.Uint32(v)
	case m.second != nil && len(v) > 1:
		*m.first, *m.second = v[0], v[1]
	case m.first != nil:
		*m.first = v[0]
	}
	var words []byte
	switch l.tail {
	case textTail, opaqueTail:
		*m.data = v[l.fixed:]
	case textListTail:
		for text := range f.texts {
			*m.texts = append(*m.texts, text)
		}
	case ssrcListTail:
		words = v[2:]
	case trackTail:
		*m.data, words = view.Cap(v[2:2+int(v[1])]), v[2+aligned(int(v[1])):]
	}
	for ; len(words) > 0; words = words[wordLen:] {
		*m.words = append(*m.words, binary.BigEndian.Uint32(words))
	}
}

// size returns the length of what appendValue writes.
func (m *members) size(l *layout) int {
	n := len(get(m.data))
	if l.tail == trackTail {
		n = aligned(n)
	}
	for _, text := range get(m.texts) {
		n += 1 + len(text)
	}
	return l.fixed + n + wordLen*len(get(m.words))
}

func (m *members) appendValue(dst []byte, l *layout) []byte {
	switch {
	case m.number != nil:
		dst = binary.BigEndian.AppendUint16(dst, *m.number)
	case m.ssrc != nil:
		dst = binary.BigEndian.AppendUint32(dst, *m.ssrc)
	case m.second != nil:
		dst = append(dst, *m.first, *m.second)
	case l.tail == trackTail:
		dst = append(dst, *m.first, byte(len(*m.data)))
	case m.first != nil:
		dst = append(dst, *m.first)
	case m.texts != nil:
		dst = append(dst, byte(len(*m.texts)))
	case m.words != nil:
		dst = append(dst, byte(len(*m.words)))
	}
	dst = appendZeros(dst, l.spare)
	dst = append(dst, get(m.data)...)
	if l.tail == trackTail {
		dst = appendZeros(dst, aligned(len(*m.data))-len(*m.data))
	}
	for _, text := range get(m.texts) {
		dst = append(append(dst, byte(len(text))), text...)
	}
	for _, word := range get(m.words) {
		dst = binary.BigEndian.AppendUint32(dst, word)
	}
	return dst
}

// hold reports whether the members are still as set left them for f.
func (m *members) hold(l *layout, f *wireField) bool {
	switch {
	case !m.stated():
		return false
	case l.fixed == 0:
		return string(*m.data) == string(f.Value)
	case m.texts != nil:
		rest := *m.texts
		for text := range f.texts {
			if len(rest) == 0 || string(rest[0]) != string(text) {
				return false
			}
			rest = rest[1:]
		}
		return len(rest) == 0
	}
	var read, held [maxValueLen]byte
	n := max(copy(read[:], f.Value), l.fixed)
	from, to := f.spare()
	clear(read[from:to])
	return m.size(l) == n && string(m.appendValue(held[:0], l)) == string(read[:n])
}

// appendZeros appends up to three zeros.
func appendZeros(dst []byte, n int) []byte { return append(dst, "\x00\x00\x00"[:n]...) }
