package message

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var responseRules = []rules.Rule{{
	ID: "message/rejection-without-remedy", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 10.3, 21.4.6, 21.4.13, 21.4.15, 21.4.16",
	Why:    "Some rejections must tell the client what to change: 405 in Allow, 415 in Accept, Accept-Encoding or Accept-Language, 420 in Unsupported, 421 in Require, and 423 in Min-Expires. The client still learns of the rejection, but not how to try again.",
	Except: "415 and 420 to SUBSCRIBE or NOTIFY, for which RFC 3265 makes these headers optional.",
	On:     rules.On{Messages: rules.Failure},
	Check:  rules.MessageCheck(checkRemedy),
}, {
	ID: "message/redirect-without-contact", Severity: rules.Warning, Source: "RFC 3261 21.3.2, 21.3.3, 21.3.4",
	Why:    "A 301, 302 or 305 gives the address to try in Contact. Without one the request simply fails.",
	Except: "300 and 380, which may describe the choices in their body.",
	On:     rules.On{Messages: rules.Failure, Without: contact},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if (c.Status == 301 || c.Status == 302 || c.Status == 305) && header.Complete(c) {
			c.Report(nil, "%s has no Contact header; expected one with the address to try", c.Title())
		}
	}),
}, {
	ID: "message/provisional-to-non-invite", Severity: rules.Warning, Source: "RFC 3261 8.2.6.1",
	Why:    "A request other than INVITE should get its final response at once. A provisional one slows the client's retransmissions, and so the recovery of a lost final response.",
	Except: "100 Trying.",
	On:     rules.On{Messages: rules.Provisional},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Method > sipmsg.MethodOther && c.Method != sipmsg.MethodInvite && c.Method != sipmsg.MethodAck {
			c.Report(c.SIP.StartLine(), "%s is a provisional response; expected those only for INVITE", c.Title())
		}
	}),
}, {
	ID: "message/response-to-ack", Severity: rules.Warning, Source: "RFC 3261 17, 22.1",
	Why: "An ACK takes no response. Its sender has no transaction that waits for one, and drops it.",
	On:  rules.On{Messages: rules.Responses, Methods: rules.Methods(sipmsg.MethodAck)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		c.Report(c.CSeqMethod, "the CSeq of this %d names ACK; expected no response to an ACK", c.Status)
	}),
}}

func checkRemedy(c *rules.MessageContext) {
	optional := c.Method == sipmsg.MethodSubscribe || c.Method == sipmsg.MethodNotify
	var id sipmsg.HeaderID
	var content string
	switch {
	case c.Status == 405:
		id, content = sipmsg.HeaderAllow, "the methods that are allowed"
	case c.Status == 415 && !optional && !c.Has.Has(sipmsg.HeaderAcceptEncoding) && !c.Has.Has(sipmsg.HeaderAcceptLanguage):
		id, content = sipmsg.HeaderAccept, "the formats that are acceptable, or else Accept-Encoding or Accept-Language"
	case c.Status == 420 && !optional:
		id, content = sipmsg.HeaderUnsupported, "the option tags that were not understood"
	case c.Status == 421:
		id, content = sipmsg.HeaderRequire, "the extensions that are needed"
	case c.Status == 423:
		id, content = sipmsg.HeaderMinExpires, "the shortest interval that is accepted"
	default:
		return
	}
	if header.Lacks(c, id) {
		c.Report(nil, "%s has no %s header; expected one with %s", c.Title(), id, content)
	}
}
