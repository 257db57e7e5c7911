package refer

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	referOnly   = rules.Methods(sipmsg.MethodRefer)
	notifyOnly  = rules.Methods(sipmsg.MethodNotify)
	eventHeader = rules.Headers(sipmsg.HeaderEvent)
)

var messageRules = []rules.Rule{{
	ID: "refer/missing-refer-to", Severity: rules.Error, Source: "RFC 3515 2.4.1",
	Why:    "A REFER names whom to contact in exactly one Refer-To. Without it the answer is 400.",
	Except: "The compact name r.",
	On:     rules.On{Messages: rules.Requests, Methods: referOnly, Without: rules.Headers(sipmsg.HeaderReferTo)},
	Check:  rules.MessageCheck(header.Required(sipmsg.HeaderReferTo, "with the URI to contact")),
}, {
	ID: "refer/bad-embedded-replaces", Severity: rules.Warning, Source: "RFC 3891 6.1; RFC 3261 19.1.5",
	Why: "A Replaces in the Refer-To URI becomes a header of the resulting INVITE. Once unescaped it needs a Call-ID, a to-tag and a from-tag, or the transfer fails there.",
	On:  rules.On{Messages: rules.Requests, Methods: referOnly, With: rules.Headers(sipmsg.HeaderReferTo)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if bytes.IndexByte(c.Value(sipmsg.HeaderReferTo), '?') < 0 || !c.Valid(sipmsg.HeaderReferTo) {
			return
		}
		target, _ := c.SIP.ReferTo() // it is valid
		var replaces sipmsg.Replaces
		var buffer [256]byte
		if escaped, ok := target.URI.Header("Replaces"); ok && replaces.Parse(sipmsg.AppendUnescaped(buffer[:0], escaped)) != nil {
			c.Report(escaped, "Replaces in the Refer-To URI is %q; expected call-id;to-tag=…;from-tag=…, escaped once", escaped)
		}
	}),
}, {
	ID: "refer/notify-without-event", Severity: rules.Error, Source: "RFC 3515 2.4.4",
	Why:    "Each NOTIFY that reports on a REFER must have Event: refer. Without it the referrer cannot match it to the subscription, and never learns the outcome.",
	Except: "The compact name o.",
	On:     rules.On{Messages: rules.Requests, Methods: notifyOnly, Without: eventHeader},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Find(decode.Sipfrag) != nil {
			c.Report(nil, "NOTIFY with a sipfrag body has no Event header; expected Event: refer")
		}
	}),
}, {
	ID: "refer/notify-without-sipfrag", Severity: rules.Error, Source: "RFC 3515 2.4.5",
	Why:    "Each NOTIFY of the refer package must have a message/sipfrag body, which is how it tells the outcome.",
	Except: "Parameters on the type, such as version=2.0; a sipfrag inside a multipart body; a NOTIFY with SIP-ETag, whose body a conditional subscription may suppress.",
	On:     rules.On{Messages: rules.Requests, Methods: notifyOnly, With: eventHeader},
	Check:  rules.MessageCheck(checkSipfragPresent),
}, {
	ID: "refer/sipfrag-without-status-line", Severity: rules.Error, Source: "RFC 3515 2.4.5",
	Why:    "The sipfrag of a refer NOTIFY must begin with a status line, even if the reference was not to a SIP URI. Its code is the outcome.",
	Except: "Other event packages, whose fragments need no start line.",
	On:     rules.On{Messages: rules.Requests, Methods: notifyOnly, With: eventHeader, Part: decode.Sipfrag},
	Check: rules.PartCheck(func(c *rules.PartContext) {
		if !c.Part.Fragment.IsResponse() && !c.Part.Faulty && header.IsReferEvent(c.MessageContext) {
			line, _, _ := bytes.Cut(c.Part.Body, []byte("\r\n"))
			c.Report(line, "the sipfrag begins with %q; expected a status line, such as SIP/2.0 200 OK", sipmsg.Text(line))
		}
	}),
}, {
	ID: "refer/terminated-without-noresource", Severity: rules.Warning, Source: "RFC 3515 2.4.7; RFC 3265 3.2.2",
	Why:    "The final NOTIFY of a REFER is terminated with reason=noresource, which tells the referrer not to subscribe again. It is a warning because a subscription may also end early, and the PoC call flows leave the reason out.",
	Except: "reason=timeout, after expiry or an unsubscribe; other defined reasons where the reference has not succeeded, as when approval was denied.",
	On:     rules.On{Messages: rules.Requests, Methods: notifyOnly, With: rules.Headers(sipmsg.HeaderSubscriptionState)},
	Check:  rules.MessageCheck(checkFinalReason),
}, {
	ID: "refer/misplaced-refer-sub", Severity: rules.Warning, Source: "RFC 4488 4",
	Why: "Refer-Sub has a meaning only in a REFER and its 2xx. Anywhere else it suppresses no subscription.",
	On:  rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderReferSub)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Method != sipmsg.MethodRefer || !c.IsRequest() && !c.IsSuccess() {
			header.Misplaced(c, sipmsg.HeaderReferSub, "a REFER and its 2xx")
		}
	}),
}, {
	ID: "refer/deprecated-202", Severity: rules.Note, Source: "RFC 7647 5",
	Why: "RFC 3515, which PoC cites, accepts a REFER with 202. RFC 7647 has since replaced that with 200.",
	On:  rules.On{Messages: rules.Success, Methods: referOnly},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Status == 202 {
			c.Report(c.SIP.StartLine(), "202 to REFER is deprecated; peers that follow RFC 7647 send 200, and read 202 as 200")
		}
	}),
}}

func checkSipfragPresent(c *rules.MessageContext) {
	if !header.IsReferEvent(c) {
		return
	}
	for i := range c.Parts {
		// A compressed sipfrag has the type but not the kind.
		if p := &c.Parts[i]; p.Kind == decode.Sipfrag || p.Type.Is(sipfrag.ContentType) {
			return
		}
	}
	if header.LacksBody(c) && c.Has.Has(sipmsg.HeaderSIPETag) {
		return // RFC 5839 6.2
	}
	if header.LacksBody(c) {
		c.Report(c.Event.Type, "NOTIFY for Event: refer has no body; expected a message/sipfrag with a status line")
	} else if value := c.Value(sipmsg.HeaderContentType); len(c.Parts) > 0 && c.Valid(sipmsg.HeaderContentType) {
		c.Report(value, "NOTIFY for Event: refer has Content-Type %s; expected message/sipfrag", value)
	}
}

func checkFinalReason(c *rules.MessageContext) {
	switch s := &c.SubscriptionState; {
	case !s.IsTerminated() || header.OneOf(s.Reason, "noresource", "timeout"):
	case !header.IsReferEvent(c) || !c.Valid(sipmsg.HeaderSubscriptionState):
	case len(s.Reason) == 0:
		c.Report(s.State, "Subscription-State of the final refer NOTIFY is terminated with no reason; expected terminated;reason=noresource")
	case c.FragmentStatus()/100 == 2 || !header.OneOf(s.Reason, "deactivated", "probation", "rejected", "giveup", "invariant"):
		c.Report(s.Reason, "Subscription-State of the final refer NOTIFY is terminated with reason=%s; expected reason=noresource", s.Reason)
	}
}
