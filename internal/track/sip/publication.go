package sip

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// TagState is what has become of an entity-tag (RFC 3903 4.1).
type TagState uint8

// The states, each with the message that shows it.
const (
	TagUsable   TagState = iota // none
	TagInUse                    // a PUBLISH that awaits its response
	TagReplaced                 // a 2xx with another SIP-ETag
	TagRejected                 // a 412
)

// EntityTag is one that a PUBLISH has named in SIP-If-Match.
type EntityTag struct {
	State TagState
	Since Trace
	// Reused is set once a PUBLISH names it although it is replaced or rejected.
	Reused bool
	cseq   uint32
	call   decode.ShortHash
}

func entityTagKey(request *Record, m *decode.Message, id sipmsg.HeaderID) decode.Hash {
	return request.hop().from.With(decode.Hash(request.Hash.RequestURI)).With(userOf(&m.To.URI)).With(decode.Sum(m.SIP.Get(id)))
}

// EntityTagOf returns the state of the tag in a PUBLISH's SIP-If-Match. The same
// request sent to another address does not find its own tag in use.
func (t *Tracker) EntityTagOf(s *Step) EntityTag {
	tag, _ := t.agents.entityTags.Get(entityTagKey(s.Record, s.message, sipmsg.HeaderSIPIfMatch), t.Now)
	if tag.State == TagInUse && (s.At-tag.Since.At >= Timeout || tag.cseq == s.CSeq && tag.call == s.Hash.CallID.Short()) {
		return EntityTag{}
	}
	return tag
}

func (t *Tracker) notePublish(s *Step, m *decode.Message) {
	if !s.Valid(sipmsg.HeaderSIPIfMatch) {
		return
	}
	key := entityTagKey(s.Record, m, sipmsg.HeaderSIPIfMatch)
	tag := t.EntityTagOf(s)
	switch tag.State {
	case TagInUse:
		return
	case TagUsable:
		tag = EntityTag{State: TagInUse, Since: traceOf(s.Record), cseq: s.CSeq, call: s.Hash.CallID.Short()}
	default:
		tag.Reused = true
	}
	s.Exchange.entityTag = key
	t.Excess.Evicted += t.agents.entityTags.Put(key, tag, t.Now)
}

func (t *Tracker) notePublished(s *Step, m *decode.Message) {
	var issued decode.Hash
	if s.IsSuccess() && s.Valid(sipmsg.HeaderSIPETag) {
		// Some compositors give the same tag again.
		issued = entityTagKey(s.Tx.Request, m, sipmsg.HeaderSIPETag)
		if _, known := t.agents.entityTags.Get(issued, t.Now); known {
			t.Excess.Evicted += t.agents.entityTags.Put(issued, EntityTag{}, t.Now)
		}
	}
	key := s.Exchange.entityTag
	if key == 0 || key == issued {
		return
	}
	tag, _ := t.agents.entityTags.Get(key, t.Now)
	switch {
	case s.Status == 412:
		tag.State = TagRejected
	case issued != 0:
		tag.State = TagReplaced
	case tag.State == TagInUse:
		tag.State = TagUsable
	default:
		return
	}
	tag.Since = traceOf(s.Record)
	t.Excess.Evicted += t.agents.entityTags.Put(key, tag, t.Now)
}
