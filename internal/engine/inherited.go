package engine

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// inherits reports whether a request has a fault of grammar only because it must
// copy that text: from its INVITE, or from the messages that set up its dialog.
// The fault was reported there.
func (about *subject) inherits(d *rules.Draft, key decode.Hash) bool {
	s := about.step
	if !d.Rule.On.Faulty || d.Rule.On.Part != 0 {
		return false
	}
	sources := about.copiedFrom(d.Offset)
	if sources == (decode.HeaderSet{}) {
		return false
	}
	if s.Original != nil && s.Original.Exchange.Reported(key) {
		return true
	}
	if s.Dialog == nil || s.Dialog.Initial == nil || s.CreatesDialog() {
		return false
	}
	span := about.message.Data[d.Offset : d.Offset+d.Length]
	for _, r := range [...]*sip.Record{s.Dialog.Initial.Request, s.Dialog.Created, s.Dialog.Confirmed} {
		if r != nil && r.Broken.Meets(sources) && bytes.Contains(r.Message().Data, span) {
			return true
		}
	}
	return false
}

// copiedFrom returns the headers from which a dialog takes this part of a request.
func (about *subject) copiedFrom(offset int) decode.HeaderSet {
	m := about.message
	if at, ok := m.Offset(m.SIP.RequestURI); ok && at <= offset && offset <= at+len(m.SIP.RequestURI) {
		return decode.Headers(sipmsg.HeaderContact)
	}
	switch id := about.headerAt(offset); id {
	case sipmsg.HeaderFrom, sipmsg.HeaderTo:
		return decode.Headers(sipmsg.HeaderFrom, sipmsg.HeaderTo)
	case sipmsg.HeaderRoute:
		return decode.Headers(sipmsg.HeaderRecordRoute)
	case sipmsg.HeaderCallID:
		return decode.Headers(id)
	}
	return decode.HeaderSet{}
}

// ownFault returns the key of a fault of grammar in a header or the start line, as
// one sender has it in one call. It is 0 for any other draft.
func (about *subject) ownFault(d *rules.Draft) decode.Hash {
	m := about.message
	if !d.Rule.On.Faulty || d.Rule.On.Part != 0 || d.At != nil || d.Length == 0 || m == nil || m.Hash.CallID == 0 || !m.Src.IsValid() {
		return 0
	}
	text := decode.Sum(m.Data[d.Offset : d.Offset+d.Length]).With(decode.Hash(about.headerAt(d.Offset)))
	return m.Hash.CallID.With(decode.Sum([]byte(d.Rule.ID))).With(text).With(routeKey(m.Src, m.Dst))
}

// withoutOwnRepeats drops the faults of grammar that the sender had in an earlier
// message of the call, as it does with a bad address of its own.
func (e *Engine) withoutOwnRepeats(about *subject, drafts []rules.Draft) []rules.Draft {
	var keys []decode.Hash
	drafts = slices.DeleteFunc(drafts, func(d rules.Draft) bool {
		key := about.ownFault(&d)
		if key == 0 {
			return false
		}
		keys = append(keys, key)
		_, had := e.faulty.Get(key, e.clock.Now())
		if had && about.step != nil && about.step.Exchange != nil {
			about.isNew(&d, nil) // Its echo in a response is then known.
		}
		return had
	})
	for _, key := range keys {
		e.noteFaulty(key)
	}
	return drafts
}
