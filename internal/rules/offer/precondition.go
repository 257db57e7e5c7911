package offer

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

var preconditionRules = []rules.Rule{{
	ID: "offer/rings-before-preconditions", Severity: rules.Warning, Source: "RFC 3312 6", Absence: true,
	Why:    "The callee is not alerted until all mandatory preconditions are met. Otherwise the user may answer a call that has no bearer, and hear nothing.",
	Except: "A 183; optional preconditions; a callee that does not use preconditions; the callee's own resources, which it may have reserved since its last SDP.",
	On:     rules.On{Messages: rules.Provisional, Methods: rules.Methods(sipmsg.MethodInvite), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if c.Status != 180 || !s.CreatesDialog() {
			return
		}
		own, peer := s.Sender.Described, s.Peer.Described
		if c.HasSDP() && s.Role != sip.Restates {
			own = s.Record
		}
		if own == nil || s.Invite == nil || s.Invite.Provisional != nil && s.Invite.Provisional.Status == 180 || !bytes.Contains(own.SDP(), []byte("a=des:")) {
			return
		}
		for i, m := range c.SDPOf(own).Media {
			for p := range unmet(m) {
				// Only the caller can tell of its own segment.
				awaitsCaller := p.segment.EqualFold("remote") && peer != nil && s.Dialog.InPath() && !reportsReserved(c.SDPOf(peer), i, p)
				if own == s.Record || awaitsCaller {
					c.Report(c.SIP.StartLine(), "the callee rings while the mandatory precondition %s %s %s of the %s stream is not met; expected a 183 until it is", p.kind, p.segment, p.direction, m.Type()).
						See(peer, "the caller's latest status")
					return
				}
			}
		}
	}),
}}

// precondition is a row of an a=des or a=curr line (RFC 3312 4).
type precondition struct {
	kind, segment view.Text
	direction     view.Text
}

// unmet yields the mandatory preconditions of a stream that its current status does not cover.
func unmet(m *sdpx.Media) func(func(precondition) bool) {
	return func(yield func(precondition) bool) {
		for _, line := range m.Lines {
			words := attributeWords(line, "des")
			if len(words) != 4 || !view.EqualFold(words[1], "mandatory") || m.Rejected() {
				continue
			}
			p := precondition{words[0], words[2], words[3]}
			if status := current(m, p.kind, p.segment); status != nil && !covers(status, p.direction) && !yield(p) {
				return
			}
		}
	}
}

// current returns the direction of a stream's a=curr line for one segment, or nil.
func current(m *sdpx.Media, kind, segment view.Text) view.Text {
	for _, line := range m.Lines {
		if words := attributeWords(line, "curr"); len(words) == 3 && view.EqualFold(words[0], kind) && view.EqualFold(words[1], segment) {
			return words[2]
		}
	}
	return nil
}

func covers(status, wanted view.Text) bool {
	return status.EqualFold("sendrecv") || wanted.EqualFold("none") || view.EqualFold(status, wanted)
}

// reportsReserved reports whether the caller's SDP may meet what the callee wants of the remote segment.
func reportsReserved(caller *sdpx.Session, stream int, p precondition) bool {
	return stream >= len(caller.Media) || !current(caller.Media[stream], p.kind, view.Text("local")).EqualFold("none")
}

// attributeWords returns the words of an attribute's value, if it has this name.
func attributeWords(line sdpx.Line, name string) [][]byte {
	if line.Type() != 'a' || !line.AttrName().EqualFold(name) {
		return nil
	}
	return bytes.Fields(line.AttrValue())
}
