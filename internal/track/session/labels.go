package session

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// maxLabel is the most bytes that a session keeps of a text.
const maxLabel = 200

// labels is what PoC 2 says about a session. Each is the first that was seen.
type labels struct {
	subject, qoe string
	// answeredQoE is set by an answer that differs from qoe.
	answeredQoE string
}

// noteLabels takes the Subject of an invitation, and the QoE profile of an offer or answer.
func (t *Tracker) noteLabels(session *Session, s *sip.Step, m *decode.Message) {
	if t.report == nil || session == nil || s.Call.Profiles == 0 || s.IsFailure() {
		return
	}
	var seen labels
	invites := s.IsRequest() && (s.Method == sipmsg.MethodInvite || s.Method == sipmsg.MethodRefer)
	if invites && s.Has.Has(sipmsg.HeaderSubject) {
		seen.subject = label(m.SIP.Get(sipmsg.HeaderSubject))
	}
	if s.HasSDP() {
		qoe, _ := descriptionIn(m).QoE()
		seen.qoe = strings.ToLower(label(qoe.Profile))
	}
	if s.Role == sip.Answers {
		seen.answeredQoE = seen.qoe
	}
	if seen != (labels{}) {
		session.addLabels(seen)
	}
}

func (p *pushToTalk) addLabels(more labels) {
	if p.labels == nil {
		p.labels = new(labels)
	}
	l := p.labels
	l.subject, l.qoe = cmp.Or(l.subject, more.subject), cmp.Or(l.qoe, more.qoe)
	if l.answeredQoE == "" && more.answeredQoE != l.qoe {
		l.answeredQoE = more.answeredQoE
	}
}

func (l *labels) fill(out *model.Session) {
	if l != nil {
		out.Subject, out.QoE, out.AnsweredQoE = l.subject, l.qoe, l.answeredQoE
	}
}

// label unfolds a text. It cuts a long one between words, since a report could not
// recognise and mask half of a URI with a password.
func label(text []byte) string {
	var words []byte
	for word := range bytes.FieldsSeq(text) {
		if len(words)+len(word) > maxLabel {
			return string(words) + "…"
		}
		words = append(append(words, word...), ' ')
	}
	return string(bytes.TrimSpace(words))
}
