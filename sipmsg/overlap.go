package sipmsg

import "github.com/pocwire/pocwire/internal/base/view"

// An encoder that is given its own input to append to would overwrite text that
// it has yet to read. Each asks here first, and then lets append move to a new
// buffer.

// spare returns the bytes that appending to dst may overwrite.
func spare(dst []byte) []byte { return dst[len(dst):cap(dst)] }

func overlap(room []byte, views ...[]byte) bool {
	for _, b := range views {
		if view.Overlap(room, b) {
			return true
		}
	}
	return false
}

// fieldsOverlap looks at all but the header rows.
func (m *Message) fieldsOverlap(room []byte) bool {
	return overlap(room, m.raw, m.Body, m.MethodText, m.RequestURI, m.Version, m.Reason)
}

func (hs Headers) overlap(room []byte) bool {
	for i := range hs {
		if view.Overlap(room, hs[i].Value) {
			return true
		}
	}
	return false
}

func (u *URI) overlaps(room []byte) bool {
	return overlap(room, u.Scheme, u.User, u.Password, u.Host, u.Params, u.Headers, u.Opaque)
}

func valueOverlaps(v Value, room []byte) bool {
	switch v := v.(type) {
	case *Address:
		return overlap(room, v.DisplayName, v.Params, v.Tag) || v.URI.overlaps(room)
	case *AlertingMode:
		return overlap(room, v.Mode, v.Params)
	case *AnswerMode:
		return overlap(room, v.Mode, v.Params)
	case *AnswerState:
		return overlap(room, v.State, v.Params)
	case *Auth:
		return overlap(room, v.Scheme, v.Params, v.Token)
	case *CSeq:
		return overlap(room, v.MethodText)
	case *CallID:
		return overlap(room, v.Text)
	case *Choice:
		return overlap(room, v.Name, v.Params)
	case *ContentID:
		return overlap(room, v.Text)
	case *Disposition:
		return overlap(room, v.Type, v.Params)
	case *Event:
		return overlap(room, v.Type, v.ID, v.Params)
	case *FreeText:
		return overlap(room, v.Text)
	case *MediaType:
		return overlap(room, v.Type, v.Subtype, v.Params)
	case *MinSE:
		return overlap(room, v.Params)
	case *Preference:
		return overlap(room, v.Params)
	case *Privacy:
		return overlap(room, v.Text)
	case *Products:
		return overlap(room, v.Text)
	case *RAck:
		return overlap(room, v.CSeq.MethodText)
	case *Reason:
		return overlap(room, v.Protocol, v.Text, v.Params)
	case *ReferSub:
		return overlap(room, v.Params)
	case *Replaces:
		return overlap(room, v.CallID, v.ToTag, v.FromTag, v.Params)
	case *ResourcePriority:
		return overlap(room, v.Namespace, v.Priority)
	case *RetryAfter:
		return overlap(room, v.Comment, v.Params)
	case *SecurityMechanism:
		return overlap(room, v.Name, v.Params)
	case *Service:
		return overlap(room, v.URN)
	case *SessionExpires:
		return overlap(room, v.Refresher, v.Params)
	case *SubscriptionState:
		return overlap(room, v.State, v.Reason, v.Params)
	case *TargetDialog:
		return overlap(room, v.CallID, v.LocalTag, v.RemoteTag, v.Params)
	case *Timestamp:
		return overlap(room, v.Time, v.Delay)
	case *Token:
		return overlap(room, v.Text)
	case *Via:
		return overlap(room, v.Protocol, v.Version, v.Transport, v.Host, v.Params, v.Branch, v.Received)
	case *Warning:
		return overlap(room, v.Agent, v.Text)
	}
	return false
}
