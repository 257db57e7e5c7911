// Package security holds the rules about a client's security agreement with its first
// hop (RFC 3329).
package security

import (
	"fmt"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

const offered = "Security-Server was given here"

// Rules lists the rules of this area.
var Rules = []rules.Rule{{
	ID: "security/verify-differs", Severity: rules.Error, Source: "RFC 3329 2.3.1",
	Why:     "Security-Verify mirrors the server's Security-Server, with the same mechanisms in the same order and the same parameters. The server takes any difference for an attack, and answers 494.",
	Except:  "Another order of parameters, letter case or white space; an added d-ver; the former list, while new security associations are set up.",
	Effects: []string{"security/verify-differs", "auth/credentials-refused"},
	On:      rules.On{Messages: rules.Requests, With: rules.Headers(sipmsg.HeaderSecurityVerify), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		a, fromClient, found := c.Tracker.AgreementOf(s)
		if !found || !fromClient || !c.Valid(sipmsg.HeaderSecurityVerify) || !a.Established && !a.Answers(s.Record) {
			return
		}
		if list := sip.SecurityListOf(c.Message, sipmsg.HeaderSecurityVerify); list.Hash == a.Current.Hash || list.Hash == a.Former.Hash {
			return
		}
		// Only the retry itself shows that no later list went uncaptured.
		detail, prior := "", s.Call.Opening
		proven := prior != nil && prior.Failed() && prior.Outcome.Valid(sipmsg.HeaderSecurityServer) && c.CSeq == prior.CSeq+1
		if proven {
			detail = difference(c.Reopen(prior.Outcome), c.Message)
		}
		c.Report(c.Value(sipmsg.HeaderSecurityVerify), "Security-Verify differs from the Security-Server of the %d%s; expected a copy of it", a.Offered.Status, detail).
			See(a.Offered.Record(), offered).UnprovenIf(!proven)
	}),
}, {
	ID: "security/verify-missing", Severity: rules.Warning, Tolerated: true, Source: "RFC 3329 2.3.1",
	Why:     "Once a client has taken up the server's list, each of its requests to that server carries Security-Verify. A server that checks refuses any other with 494.",
	Except:  "ACK and CANCEL; a REGISTER without credentials, which starts a new agreement; a client that has not asked for sec-agree.",
	Effects: []string{"security/verify-missing", "auth/credentials-refused"},
	On:      rules.On{Messages: rules.Requests, Without: rules.Headers(sipmsg.HeaderSecurityVerify), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		a, fromClient, found := c.Tracker.AgreementOf(c.Step)
		if !found || !fromClient || c.Method == sipmsg.MethodAck || c.Method == sipmsg.MethodCancel || !header.Complete(c.MessageContext) {
			return
		}
		if isBound(c, &a) && !isUnprotected(c, &a, true) {
			c.Report(nil, "the %s has no Security-Verify; expected a copy of the Security-Server of the %d", c.Title(), a.Offered.Status).See(a.Offered.Record(), offered)
		}
	}),
}, {
	ID: "security/unprotected-message", Severity: rules.Warning, Source: "RFC 3329 2.3.1",
	Why:     "After a security agreement, client and server use the mechanism that they chose, and each discards what comes outside it. With ipsec-3gpp that means the server's ports port-c and port-s, as recalled from 3GPP TS 33.203; with tls it rules out UDP.",
	Except:  "A REGISTER without credentials, which starts a new agreement, and the responses to an unprotected request; the former ports, while new security associations are set up; an OPTIONS ping; an emergency call.",
	Effects: []string{"security/unprotected-message", "auth/credentials-refused", "transaction/no-final-response", "transaction/retransmission-after-response", "dialog/ack-missing"},
	On:      rules.On{Messages: rules.SIP, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		a, fromClient, found := c.Tracker.AgreementOf(s)
		if !found || !isUnprotected(c, &a, fromClient) {
			return
		}
		if c.IsRequest() && (!isBound(c, &a) || c.Method == sipmsg.MethodOptions || isEmergency(c)) || !c.IsRequest() && !answersProtected(s, &a, fromClient) {
			return
		}
		if a.Current.OnlyTLS {
			c.Report(nil, "the %s leaves the protected channel: it is sent over UDP; expected TLS, as agreed", c.Title()).See(a.Offered.Record(), offered)
			return
		}
		c.Report(nil, "the %s leaves the protected channel: it uses the server's port %d; expected port-c %d or port-s %d of Security-Server",
			c.Title(), serverPort(s.Record, fromClient), a.Current.Ports[0], a.Current.Ports[1]).See(a.Offered.Record(), offered)
	}),
}}

// isBound reports whether a request has to keep to the agreement.
func isBound(c *rules.DialogContext, a *sip.Agreement) bool {
	if c.Method != sipmsg.MethodRegister {
		return a.Established
	}
	if c.Has.Has(sipmsg.HeaderSecurityVerify) {
		return a.Established || a.Answers(c.Step.Record)
	}
	return !a.Established && a.Answers(c.Step.Record) && c.Has.Has(sipmsg.HeaderSecurityClient) && answersChallenge(c)
}

// answersChallenge is false for the empty credentials of a first REGISTER, and for
// those with which an AKA client turns a challenge down.
func answersChallenge(c *rules.DialogContext) bool {
	var credentials sipmsg.Auth
	if c.SIP.Decode(sipmsg.HeaderAuthorization, &credentials) != nil {
		return false
	}
	response, _ := credentials.Get("response")
	_, resynchronises := credentials.Get("auts")
	return len(response) > len(`""`) && !resynchronises
}

func isEmergency(c *rules.DialogContext) bool {
	const sos = "urn:service:sos"
	to := c.To.URI.Text()
	return len(to) >= len(sos) && to[:len(sos)].EqualFold(sos)
}

func serverPort(r *sip.Record, fromClient bool) uint16 {
	if fromClient {
		return r.Destination().Port()
	}
	return r.Source().Port()
}

func isUnprotected(c *rules.DialogContext, a *sip.Agreement, fromClient bool) bool {
	return a.Current.OnlyTLS && c.Transport == model.UDP && !c.Pasted || a.Bypasses(serverPort(c.Step.Record, fromClient))
}

// answersProtected reports whether the request of a response came through the protected ports.
func answersProtected(s *sip.Step, a *sip.Agreement, fromClient bool) bool {
	request := s.Tx.Request
	return request != nil && !a.Current.OnlyTLS && !a.Bypasses(serverPort(request, !fromClient))
}

// difference names the first way in which the list of a request is not that of a response.
func difference(response, request *decode.Message) string {
	var want, got sipmsg.SecurityMechanism
	offer, echo := response.SIP.List(sipmsg.HeaderSecurityServer), request.SIP.List(sipmsg.HeaderSecurityVerify)
	for offer.Next(&want) {
		switch {
		case !echo.Next(&got):
			return ": it lacks the mechanism " + rules.Clip(want.Name)
		case !view.EqualFold(want.Name, got.Name):
			return fmt.Sprintf(": it has %s in the place of %s", rules.Clip(got.Name), rules.Clip(want.Name))
		}
		if names := unmatched(want.Params, got.Params); names != "" {
			return ": it drops or changes " + names
		}
		if names := unmatched(got.Params, want.Params); names != "" {
			return ": it adds " + names
		}
	}
	return ": it has more mechanisms"
}

// unmatched names the parameters that others lacks, or has with another value.
func unmatched(params, others sipmsg.Params) string {
	var names []string
	for p := range params.All() {
		if value, has := others.Get(p.Name.String()); (!has || !view.EqualFold(value, p.Value)) && !p.Name.EqualFold("d-ver") {
			names = append(names, p.Name.String())
		}
	}
	return rules.Clip([]byte(strings.Join(names, ", ")))
}
