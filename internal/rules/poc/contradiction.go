package poc

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// contradictionRules are about things that PoC says in two places.
var contradictionRules = []rules.Rule{{
	ID: "poc/session-types-differ", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "The focus's Contact, the group's asserted identity and the URI that was invited all name the type of one session. If they differ, what the client shows and rejoins depends on which it reads.",
	Except: "1-1 beside adhoc, since the number of invitees decides between them; an unknown type, which has its own finding.",
	On:     rules.On{Messages: rules.Requests | rules.Success, Methods: invites, With: rules.Headers(sipmsg.HeaderContact), Tracked: rules.FirstHop},
	Check:  rules.DialogCheck(differingSessionTypes),
}, {
	ID: "poc/one-to-one-with-several-invitees", Severity: rules.Warning, Source: controlPlane, Basis: rules.Recall,
	Why:    "A 1-1 session has one invitee. With several it is an ad-hoc session, and a server may refuse the request or invite only the first.",
	Except: "A history list.",
	On:     rules.On{Messages: rules.Requests, Methods: invites, Part: decode.ResourceList},
	Check: rules.PartCheck(func(c *rules.PartContext) {
		kind := requestedType(c.SIP.RequestURI)
		if !kind.EqualFold("1-1") || !c.Part.Disposition.Type.EqualFold("recipient-list") {
			return
		}
		invitees := 0
		for range c.Part.List.Entries() {
			invitees++
		}
		if invitees > 1 {
			c.Report(kind, "the INVITE asks for session=1-1 but lists %d invitees: expected session=adhoc", invitees)
		}
	}),
}, {
	ID: "poc/answer-modes-differ", Severity: rules.Warning, Source: controlPlane, Basis: rules.Recall,
	Why:    "A PoC 1 client reads P-Alerting-Mode and a later one Answer-Mode. If one says manual and the other automatic, the same invitation rings on some clients and plays aloud on others.",
	Except: "MAO and Priv-Answer-Mode, which are meant to override the mode.",
	On:     rules.On{Messages: rules.Requests, With: rules.Headers(sipmsg.HeaderAnswerMode)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		var answer sipmsg.AnswerMode
		var alerting sipmsg.AlertingMode
		if !c.Valid(sipmsg.HeaderPAlertingMode) || c.SIP.Decode(sipmsg.HeaderAnswerMode, &answer) != nil || c.SIP.Decode(sipmsg.HeaderPAlertingMode, &alerting) != nil {
			return
		}
		automatic := alerting.Mode.EqualFold("Automatic") || alerting.Mode.EqualFold("Auto")
		if answer.IsManual() && automatic || answer.IsAuto() && alerting.Mode.EqualFold("Manual") {
			c.Report(answer.Mode, "Answer-Mode is %s, but P-Alerting-Mode is %s: expected the same answer mode in both", answer.Mode, alerting.Mode)
		}
	}),
}}

// typeIn returns the session parameter of a URI, if it is a known type.
func typeIn(uri *sipmsg.URI) sipmsg.Text {
	if kind, _ := uri.Params.Get("session"); slices.ContainsFunc(sessionTypes, kind.EqualFold) {
		return kind
	}
	return nil
}

func requestedType(requestURI sipmsg.Text) sipmsg.Text {
	var uri sipmsg.URI
	if uri.Parse(requestURI) != nil {
		return nil
	}
	return typeIn(&uri)
}

func contradicts(a, b sipmsg.Text) bool {
	ofGroup := func(kind sipmsg.Text) bool { return kind.EqualFold("chat") || kind.EqualFold("prearranged") }
	return b != nil && (ofGroup(a) || ofGroup(b)) && !bytes.EqualFold(a, b)
}

func differingSessionTypes(c *rules.DialogContext) {
	kind := typeIn(&c.Contact.URI)
	if kind == nil || !setsUp(c) {
		return
	}
	for _, identity := range c.Identities {
		if asserted := typeIn(&identity.URI); identity.Header == sipmsg.HeaderPAssertedIdentity && contradicts(kind, asserted) {
			c.Report(kind, "Contact has session=%s, but P-Asserted-Identity has session=%s: expected one session type", kind, asserted)
			return
		}
	}
	if c.IsRequest() {
		return
	}
	request := c.Step.Exchange.Request
	_, afterMethod, _ := bytes.Cut(request.Message().Data, []byte(" "))
	requestURI, _, _ := bytes.Cut(afterMethod, []byte(" "))
	if !bytes.Contains(requestURI, []byte(";session=")) {
		return
	}
	if asked := requestedType(requestURI); contradicts(kind, asked) {
		c.Report(kind, "Contact has session=%s, but the INVITE asked for session=%s: expected that session type, or a refusal", kind, asked).See(request, "the INVITE")
	}
}
