package dialog

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// refusalRules explain a failure response by the state of the dialogs.
var refusalRules = []rules.Rule{{
	ID: "dialog/bye-refused", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:    "The BYE of an established call gets a failure. Its sender has hung up all the same, so the other side may stay in the call, and go on being charged. Often a proxy cannot route it, or the peer has lost the dialog.",
	Except: "A challenge; two BYEs that crossed; a call whose 2xx was not captured or never acknowledged.",
	On:     rules.On{Messages: rules.Failure, Methods: rules.Methods(sipmsg.MethodBye), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		d, bye := s.Dialog, s.Exchange.Request
		if d == nil || bye == nil || d.Confirmed == nil || !d.Acknowledged || d.Bye != bye || d.ByeAnswered != nil || c.Status == 401 || c.Status == 407 {
			return
		}
		if own := s.Sender.Latest; own == nil || own.Method != sipmsg.MethodBye {
			c.Report(c.SIP.StartLine(), "the BYE of an established call is refused with %d; expected a 200", c.Status).See(bye, "the BYE").See(d.Confirmed, "the call was established here")
		}
	}),
}, {
	ID: "dialog/reinvite-before-ack", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence, Absence: true,
	Why:     "A re-INVITE is sent before the ACK of the last INVITE's 2xx, and is refused with 491 or 500. That is legal (RFC 5407 3.1.4), but many user agents take the first INVITE to be in progress until its ACK.",
	Except:  "A re-INVITE that is accepted; an ACK that may bypass the capture.",
	Effects: []string{"dialog/reinvite-before-ack"},
	On:      rules.On{Messages: rules.Failure, Methods: rules.Methods(sipmsg.MethodInvite), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		request := s.Exchange.Request
		if c.Status != 491 && c.Status != 500 || s.Dialog == nil || request == nil || s.CreatesDialog() || !s.Dialog.InPath() {
			return
		}
		for _, side := range [...]*sip.Side{s.Sender, s.Peer} {
			for _, earlier := range side.Invites {
				if ok := earlier.Final; ok != nil && ok.IsSuccess() && request.After(ok) && request.At-ok.At < sip.Timeout && (earlier.Ack == nil || earlier.Ack.After(request)) {
					c.ReportAt(request, nil, "the re-INVITE is sent before the ACK of the last %d, and is refused with %d; expected it after that ACK", ok.Status, c.Status).
						See(ok, "not yet acknowledged").See(s.Record, "refused here")
					return
				}
			}
		}
	}),
}, {
	ID: "dialog/replaces-matches-nothing", Severity: rules.Warning, Source: "RFC 3891 3", Absence: true,
	Why:    "Replaces names a dialog as its receiver knows it: the Call-ID, the receiver's own tag as to-tag, and its peer's as from-tag. Otherwise the answer is 481 and the transfer fails. A border element that renames calls has to rename them in Replaces too.",
	Except: "A request that is accepted; a Replaces that does name a dialog of its receiver; a REFER that names a dialog which the capture does not show.",
	On:     rules.On{Messages: rules.Failure, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodRefer), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		request := c.Step.Tx.Request
		if c.Status != 481 || request == nil {
			return
		}
		replaces, span := replacesOf(c, request)
		if span == nil {
			return
		}
		named, hasTags := c.Tracker.Replaced(&replaces)
		if fault := replacesFault(c, &replaces, named, hasTags); fault != "" {
			d := c.ReportAt(request, span, "Replaces %s, so the %s is refused with 481", fault, request.Title()).See(c.Step.Record, "refused here")
			if named != nil {
				d.See(named.Created, created)
			}
		}
	}),
}}

// replacesOf returns the Replaces of an INVITE, or the one in a REFER's Refer-To, and
// its place, which is nil if there is none.
func replacesOf(c *rules.DialogContext, request *sip.Record) (replaces sipmsg.Replaces, span sipmsg.Text) {
	var text []byte
	switch {
	case request.Valid(sipmsg.HeaderReplaces):
		span = c.Reopen(request).SIP.Get(sipmsg.HeaderReplaces)
		text = span
	case request.Valid(sipmsg.HeaderReferTo):
		target, _ := c.Reopen(request).SIP.ReferTo() // it is valid
		span, _ = target.URI.Header("Replaces")
		text = sipmsg.AppendUnescaped(nil, span)
	}
	if replaces.Parse(text) != nil {
		return replaces, nil
	}
	return replaces, span
}

// replacesFault says why a Replaces matches no dialog of the host that refused it.
func replacesFault(c *rules.DialogContext, replaces *sipmsg.Replaces, named *sip.Dialog, hasTags bool) string {
	s := c.Step
	switch {
	case named == nil && c.Method == sipmsg.MethodRefer:
		return ""
	case named == nil:
		return "matches no dialog that the capture shows: none has the Call-ID " + rules.Clip(replaces.CallID)
	case !hasTags:
		return "matches no dialog: the call that it names has other tags"
	case named.Over():
		return "matches no dialog any more: the one that it names has ended"
	case named.Avoids(s.Record):
		return "names a dialog of another leg, which " + s.Src.Addr().String() + " has no part in"
	case c.Method == sipmsg.MethodInvite && isSideOf(named, decode.SumFold(replaces.FromTag), s):
		return "matches no dialog: its to-tag and from-tag are swapped"
	}
	return ""
}

// isSideOf reports whether the sender of s is known to be the side with this tag, and not the other.
func isSideOf(d *sip.Dialog, tag decode.Hash, s *sip.Step) bool {
	if d.Initial == nil || d.Initial.Request == nil || !d.Initial.Request.FromOriginator() || !s.Src.IsValid() {
		return false
	}
	caller, callee := d.Initial.Request.Source().Addr(), d.Created.Source().Addr()
	if tag == d.Caller.Tag {
		return caller == s.Src.Addr() && callee != caller
	}
	return callee == s.Src.Addr() && callee != caller
}
