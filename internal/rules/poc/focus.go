package poc

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// focusRules are about the Contact of the controlling server. No header names
// that role, so each rule fires only where the messages leave no other.
var focusRules = []rules.Rule{{
	ID: "poc/focus-without-session-type", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "The Contact of a PoC session says in its session parameter which kind it is. Clients show that, and need it to rejoin.",
	Except: "A pre-established session, which has no type, and a Contact without isfocus.",
	On:     onSetUp(rules.Requests | rules.Success), Check: rules.DialogCheck(untypedFocus),
}, {
	ID: "poc/controlling-server-without-isfocus", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "The controlling server marks its Contact with isfocus. By that, other servers know that they are not to control the session themselves.",
	Except: "Any leg that has a client at one end, since a participating server may leave the tag out.",
	On:     onSetUp(rules.Success), Check: rules.DialogCheck(unmarkedFocus),
}}

func untypedFocus(c *rules.DialogContext) {
	if c.Agent != decode.Server || !setsUp(c) || !c.Valid(sipmsg.HeaderContact) ||
		hasSessionType(&c.Contact.URI) || !c.Contact.Params.HasFeature("isfocus") || c.Contact.Params.Has("session") {
		return
	}
	// A server invites only to a PoC session, and a group's address names one.
	if c.IsRequest() || addressesGroup(c.Step.Exchange.Request) {
		c.Report(c.Contact.URI.Text(), "the focus's Contact has no session parameter: expected ;session= with 1-1, adhoc, prearranged or chat")
	}
}

// hasSessionType counts a misspelt parameter too, which has a finding of its own.
func hasSessionType(uri *sipmsg.URI) bool {
	for p := range uri.Params.All() {
		if p.Name.EqualFold("session") || meantURIParam(p) == "session" {
			return true
		}
	}
	return false
}

// addressesGroup reports whether the Request-URI has a session parameter.
func addressesGroup(request *sip.Record) bool {
	line, _, _ := bytes.Cut(request.Message().Data, []byte("\n"))
	return bytes.Contains(line, []byte(";session="))
}

// unmarkedFocus judges a leg between two servers. The controlling one is the
// callee if a group is addressed, and else the caller, if its Contact is a session.
func unmarkedFocus(c *rules.DialogContext) {
	const text = "the controlling server's Contact lacks the isfocus feature tag: expected ;isfocus after the URI"
	e := c.Step.Exchange
	if !e.Initial || c.Agent != decode.Server || e.Request.Agent != decode.Server || !c.Step.First ||
		bytes.Contains(e.Request.Message().Data, []byte("isfocus")) || !lacksFocus(c.Message) {
		return
	}
	if addressesGroup(e.Request) {
		c.Report(c.Value(sipmsg.HeaderContact), text)
	} else if invite := c.Reopen(e.Request); lacksFocus(invite) && hasSessionType(&invite.Contact.URI) {
		c.ReportAt(e.Request, invite.SIP.Get(sipmsg.HeaderContact), text).See(c.Step.Record, "another PoC server answers")
	}
}

// lacksFocus is false for a misspelt or misplaced tag, which has its own finding.
func lacksFocus(m *decode.Message) bool {
	if !m.Valid(sipmsg.HeaderContact) || bytes.Contains(m.SIP.Get(sipmsg.HeaderContact), []byte("isfocus")) {
		return false
	}
	for p := range m.Contact.Params.All() {
		if p.Name.EqualFold("isfocus") || spelling.Meant(p.Name, "isfocus") != "" {
			return false
		}
	}
	return true
}
