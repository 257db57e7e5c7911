package message

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var identifying = rules.Headers(sipmsg.HeaderVia, sipmsg.HeaderFrom, sipmsg.HeaderTo, sipmsg.HeaderCallID, sipmsg.HeaderCSeq)

// insideDialog are the methods that are sent in a dialog, but for an unsolicited NOTIFY.
var insideDialog = rules.Methods(sipmsg.MethodBye, sipmsg.MethodPrack, sipmsg.MethodUpdate, sipmsg.MethodInfo, sipmsg.MethodNotify)

var coreRules = []rules.Rule{{
	ID: "message/missing-mandatory-header", Severity: rules.Error, Source: "RFC 3261 8.1.1, 8.2.6.2",
	Why:    "Via, From, To, Call-ID and CSeq place a message in its transaction and dialog. Every request has them, and every response copies them.",
	Except: "Compact names, and a 400, which may answer a request that lacked them.",
	On:     rules.On{Messages: rules.SIP, Without: identifying}, Echoed: true,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		for _, id := range identifying {
			if c.Status != 400 && header.Lacks(c, id) {
				c.Report(nil, "%s has no %s header; expected one in every message", c.Title(), id)
			}
		}
	}),
}, {
	ID: "message/missing-max-forwards", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.1.1.6, 16.6",
	Why:   "Max-Forwards ends a routing loop. Every request must have it, ACK and CANCEL included. A proxy adds one that is missing.",
	On:    rules.On{Messages: rules.Requests, Without: rules.Headers(sipmsg.HeaderMaxForwards)},
	Check: rules.MessageCheck(header.Required(sipmsg.HeaderMaxForwards, "in every request, usually starting at 70")),
}, {
	ID: "message/cseq-method-mismatch", Severity: rules.Error, Source: "RFC 3261 8.1.1.5",
	Why: "The method in CSeq must be that of the request line, in the same letter case. Responses are matched to the request by it.",
	On:  requestsWith(sipmsg.HeaderCSeq),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if !bytes.Equal(c.CSeqMethod, c.SIP.MethodText) && c.Valid(sipmsg.HeaderCSeq) && !hasFault(c, sipmsg.ErrMethod) {
			c.Report(c.CSeqMethod, "CSeq names the method %s, but the request is %s; expected the same method in both", c.CSeqMethod, c.SIP.MethodText)
		}
	}),
}, {
	ID: "message/method-in-wrong-case", Severity: rules.Warning, Source: "RFC 3261 7.1, 25.1",
	Why: "Method names are case-sensitive. A known method in other than capitals is an unknown extension, which a receiver rejects.",
	On:  rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodOther)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		for known := sipmsg.MethodAck; known <= sipmsg.MethodUpdate; known++ {
			if name := c.SIP.MethodText; name.EqualFold(known.String()) && bytes.Equal(name, c.CSeqMethod) {
				c.Report(name, "the method is written %s; expected %s, since methods are case-sensitive", name, known)
			}
		}
	}),
}, {
	ID: "message/from-without-tag", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.1.1.3, 12.1.1",
	Why:    "The sender of a request puts a tag in From. It is that side's half of the dialog's identity. A receiver must cope without it, as with a sender of RFC 2543.",
	Except: "Responses, which only copy From.",
	On:     requestsWith(sipmsg.HeaderFrom),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if len(c.From.Tag) == 0 && c.Valid(sipmsg.HeaderFrom) {
			c.Report(c.Value(sipmsg.HeaderFrom), "From has no tag parameter; expected one in every request%s", tagHint(c.From))
		}
	}),
}, {
	ID: "message/response-without-to-tag", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.2.6.2, 12.1.2",
	Why:    "Whoever answers a request adds a tag to To, unless the request had one. It tells the answers to a forked request apart. A receiver must cope without it, as with a sender of RFC 2543.",
	Except: "100 Trying; an answer inside a dialog that copies a tag from within the angle brackets.",
	On:     rules.On{Messages: rules.Provisional | rules.Final, With: rules.Headers(sipmsg.HeaderTo)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if len(c.To.Tag) == 0 && c.Valid(sipmsg.HeaderTo) && !copiesMisplacedTag(c) {
			c.Report(c.Value(sipmsg.HeaderTo), "%s has no To tag; expected one in every response but 100%s", c.Title(), tagHint(c.To))
		}
	}),
}, {
	ID: "message/request-without-to-tag", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1",
	Why:    "BYE, PRACK, UPDATE, INFO and the NOTIFY of a REFER exist only inside a dialog, so their To carries the peer's tag. Without it they get 481.",
	Except: "The NOTIFY of another event package, which may be unsolicited; a peer that gave no tag.",
	On:     rules.On{Messages: rules.Requests, Methods: insideDialog, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		m := c.MessageContext
		if header.OutsideDialog(m) && (c.Method != sipmsg.MethodNotify || header.IsReferEvent(m)) && !c.Step.Call.Untagged {
			c.Report(c.Value(sipmsg.HeaderTo), "%s has no To tag; expected the peer's tag, since it is sent inside a dialog%s", c.Title(), tagHint(c.To))
		}
	}),
}, {
	ID: "message/body-without-content-type", Severity: rules.Error, Source: "RFC 3261 7.4.1, 20.15",
	Why:    "A body has no default type in SIP. Without Content-Type the receiver cannot use it, so an offer or answer in it is lost. A body of nothing but white space is a warning.",
	Except: "Blank lines after a message whose length is not stated.",
	On:     rules.On{Messages: rules.SIP, Without: rules.Headers(sipmsg.HeaderContentType)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		body := c.SIP.Body
		if len(body) > 0 && (c.Valid(sipmsg.HeaderContentLength) && !c.Pasted || !isBlank(body)) {
			c.Report(nil, "%s has a body of %d bytes but no Content-Type header; expected one that names the body's media type", c.Title(), len(body)).
				ToleratedIf(isBlank(body))
		}
	}),
}, {
	ID: "message/repeated-reason-protocol", Severity: rules.Warning, Tolerated: true, Source: "RFC 3326 2",
	Why:    "A message gives at most one Reason for each protocol. Two SIP or two Q.850 causes leave the real one in doubt.",
	Except: "One cause of each protocol, and protocols other than these two.",
	On:     rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderReason)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		var reason sipmsg.Reason
		var seen [2]bool
		for list := c.SIP.List(sipmsg.HeaderReason); list.Next(&reason) && list.Err() == nil; {
			if i := slices.IndexFunc([]string{"SIP", "Q.850"}, reason.Protocol.EqualFold); i >= 0 {
				if seen[i] {
					c.Report(reason.Protocol, "Reason has a second value for the protocol %s; expected at most one", reason.Protocol)
				}
				seen[i] = true
			}
		}
	}),
}}

func isBlank(body []byte) bool { return len(bytes.Trim(body, "\r\n\t \x00")) == 0 }

// copiesMisplacedTag reports whether a response has its tag inside the To URI
// because the dialog has it there, which was reported when the dialog began.
func copiesMisplacedTag(c *rules.MessageContext) bool {
	return c.To.URI.Params.Has("tag") && slices.Contains(insideDialog, c.Method)
}

func hasFault(c *rules.MessageContext, kind sipmsg.ErrorKind) bool {
	return slices.ContainsFunc(c.Faults, func(e sipmsg.Error) bool { return e.Kind == kind })
}

func tagHint(party *sipmsg.Address) string {
	if party.URI.Params.Has("tag") {
		return " (a tag inside <> belongs to the URI: move it after the >)"
	}
	return ""
}
