package engine

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/registration"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

func (e *Engine) startOutcomes(capacity sip.Capacity) {
	e.user.sessions.ReportCalls(e.sink.Call)
	e.user.sessions.ListHosts = e.sink.Event != nil && (e.sink.Session != nil || e.sink.Call != nil)
	e.registrations = registration.New(capacity, e.sink.Registration)
	e.registrations.ListHosts = e.sink.Event != nil
}

// followOutcome hands on the messages that matter to outcomes alone.
func (e *Engine) followOutcome(s *sip.Step, m *decode.Message) {
	switch s.Exchange.Method {
	case sipmsg.MethodRegister:
		e.registrations.Apply(s, m)
	case sipmsg.MethodCancel:
		e.user.sessions.ApplyCancel(s, m)
	}
}

// closeOutcomes comes after the last findings, which may explain a failure.
func (e *Engine) closeOutcomes() {
	e.user.sessions.Flush()
	e.registrations.Complete = e.options.Complete
	e.registrations.Close()
}

// callOf returns the call that a draft is about, or nil.
func (about *subject) callOf(d *rules.Draft) *sip.Call {
	if d.Call != nil || about.step == nil {
		return d.Call
	}
	return about.step.Call
}

// leaveClue keeps a finding with its call, whose failure it may explain.
func leaveClue(call *sip.Call, f *model.Finding) {
	if call != nil && f.Severity > model.Note {
		call.Clues = call.Clues.With(clueOf(f))
	}
}

func clueOf(f *model.Finding) model.Clue {
	return model.Clue{Rule: f.Rule, Severity: f.Severity, Message: f.Message, Place: f.Place}
}

// Clue implements sip.Suspect.
func (c *cause) Clue() (model.Clue, bool) {
	return clueOf(&c.finding), c.finding.Severity > model.Note && !c.Harmless()
}

// author returns the User-Agent or Server of the message that a draft is about. It is ""
// for one that a proxy forwards, since the header is then not its sender's.
func author(about *subject, d *rules.Draft) string {
	s := about.step
	if d.At == nil {
		m := about.message
		if m == nil || m.Protocol != model.SIP {
			return ""
		}
		if forwarded := m.IsRequest() && m.ViaCount > 1 || s != nil && s.Forwards != nil; forwarded {
			return ""
		}
		return decode.Software(m.SIP.Headers)
	}
	firstSeen := s != nil && s.Exchange != nil && s.Exchange.Final == d.At
	if !firstSeen && (!d.At.IsRequest() || !d.At.FromOriginator()) {
		return ""
	}
	var earlier sipmsg.Message
	_ = earlier.Parse(d.At.Message().Data) // its headers are read whatever faults it has
	return decode.Software(earlier.Headers)
}
