package message

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var placementRules = []rules.Rule{{
	ID: "message/replaces-outside-invite", Severity: rules.Error, Source: "RFC 3891 3, 6.1",
	Why:    "Replaces is defined for INVITE alone. Any other request that has it must be rejected with 400.",
	Except: "Replaces escaped inside the URI of Refer-To, which is how a REFER passes it on.",
	On:     requestsWith(sipmsg.HeaderReplaces),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Method != sipmsg.MethodInvite {
			header.Misplaced(c, sipmsg.HeaderReplaces, "an INVITE")
		}
	}),
}, {
	ID: "message/refused-list-outside-403", Severity: rules.Warning, Tolerated: true, Source: "RFC 5318 6",
	Why:    "P-Refused-URI-List explains a 403 to a request with a URI list, and must not be used elsewhere.",
	Except: "A 403 without it.",
	On:     rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderPRefusedURIList)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Status != 403 {
			header.Misplaced(c, sipmsg.HeaderPRefusedURIList, "a 403 response")
		}
	}),
}, {
	ID: "message/header-not-applicable", Severity: rules.Note, Tolerated: true, Source: "RFC 3261 20; RFC 3841 10",
	Why:    "The header tables bar some headers from requests, some from responses, and some from ACK, BYE or CANCEL. Receivers must ignore them there, and working stacks often send them.",
	Except: "Headers whose place has a rule of its own, and extension methods.",
	On:     rules.On{Messages: rules.SIP},
	Check:  rules.MessageCheck(checkApplicable),
}}

var (
	requestOnly = decode.Headers(sipmsg.HeaderAcceptContact, sipmsg.HeaderAuthorization, sipmsg.HeaderInReplyTo,
		sipmsg.HeaderMaxForwards, sipmsg.HeaderPriority, sipmsg.HeaderProxyAuthorization, sipmsg.HeaderProxyRequire,
		sipmsg.HeaderRejectContact, sipmsg.HeaderReplaces, sipmsg.HeaderRequestDisposition, sipmsg.HeaderRoute, sipmsg.HeaderSubject)
	responseOnly = decode.Headers(sipmsg.HeaderAuthenticationInfo, sipmsg.HeaderErrorInfo, sipmsg.HeaderMinExpires,
		sipmsg.HeaderProxyAuthenticate, sipmsg.HeaderServer, sipmsg.HeaderUnsupported, sipmsg.HeaderWWWAuthenticate)
	barredByMethod = [...]decode.HeaderSet{
		sipmsg.MethodAck:    decode.Headers(sipmsg.HeaderExpires, sipmsg.HeaderSubject),
		sipmsg.MethodBye:    decode.Headers(sipmsg.HeaderContact, sipmsg.HeaderExpires, sipmsg.HeaderSubject),
		sipmsg.MethodCancel: decode.Headers(sipmsg.HeaderContact, sipmsg.HeaderContentType, sipmsg.HeaderExpires, sipmsg.HeaderSubject),
	}
)

func checkApplicable(c *rules.MessageContext) {
	if !c.IsRequest() {
		reportBarred(c, requestOnly, "a response")
		return
	}
	if c.Method != sipmsg.MethodOther {
		reportBarred(c, responseOnly, "a request")
	}
	if int(c.Method) < len(barredByMethod) {
		reportBarred(c, barredByMethod[c.Method], "this method")
	}
}

func reportBarred(c *rules.MessageContext, barred decode.HeaderSet, place string) {
	for i := 0; c.Has.Meets(barred) && i < len(c.SIP.Headers); i++ {
		if h := &c.SIP.Headers[i]; barred.Has(h.ID) {
			c.Report(h.Name, "%s has the header %s, which does not apply to %s and is ignored", c.Title(), h.ID, place)
			barred = barred.Without(decode.Headers(h.ID))
		}
	}
}
