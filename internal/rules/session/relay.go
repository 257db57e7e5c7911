package session

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var onInvite = rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodInvite), Tracked: rules.FirstHop}

var relayRules = []rules.Rule{{
	ID: "session/referred-by-not-copied", Severity: rules.Warning, Source: "RFC 3892 2.2",
	Why:    "The INVITE that a REFER causes carries the REFER's Referred-By unchanged. The invited side decides by it whether to accept, and whom to show as the inviter.",
	Except: unlinked + "; a REFER without the header, to which PoC servers add their own; an anonymous URI where the REFER asks for privacy.",
	On:     onInvite, Profiles: rules.PoC, Check: rules.SessionCheck(referredByNotCopied),
}, {
	ID: "session/privacy-not-relayed", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "A server that passes an invitation on keeps its Privacy: id beside the asserted identity. Without it the last proxy has no reason to withhold that identity from the invited user.",
	Except: unlinked + "; an INVITE that does not assert the inviter's identity.",
	On:     onInvite, Profiles: rules.PoC,
	Check: rules.SessionCheck(func(c *rules.SessionContext) {
		if c.Link.Cause == nil || !c.Has.Has(sipmsg.HeaderPAssertedIdentity) || c.Broken.Has(sipmsg.HeaderPrivacy) {
			return
		}
		cause, sent := c.Link.Cause, c.Link.Leg.Invitation
		if cause.Private && !sent.Private && sent.Inviter.Is(cause.Inviter.Identity) {
			c.Report(c.Value(sipmsg.HeaderPAssertedIdentity), `the INVITE asserts the identity of a user who asked for privacy, but has no "Privacy: id"`).
				See(cause.Request, "privacy was asked for here")
		}
	}),
}}

func referredByNotCopied(c *rules.SessionContext) {
	if c.Link.Cause == nil {
		return
	}
	cause, sent := c.Link.Cause, c.Link.Leg.Invitation
	if cause.Request.Method != sipmsg.MethodRefer || cause.ReferredBy.Key == 0 || c.Broken.Has(sipmsg.HeaderReferredBy) {
		return
	}
	if !c.Has.Has(sipmsg.HeaderReferredBy) {
		c.Report(nil, "the INVITE has no Referred-By, but must copy that of the REFER which caused it").See(cause.Request, "the REFER")
	} else if !sent.ReferredBy.Is(cause.ReferredBy) && (!cause.Private || sent.ReferredBy.Key != 0) {
		c.Report(c.Value(sipmsg.HeaderReferredBy), "Referred-By differs from that of the REFER which caused this INVITE, %s",
			c.Reopen(cause.Request).SIP.Get(sipmsg.HeaderReferredBy)).See(cause.Request, "the REFER")
	}
}
