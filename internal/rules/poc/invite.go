package poc

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	invites  = rules.Methods(sipmsg.MethodInvite)
	onInvite = rules.On{Messages: rules.Requests, Methods: invites}
)

// onSetUp calls a check for an INVITE's messages of these kinds, with their state.
func onSetUp(messages rules.Messages) rules.On {
	return rules.On{Messages: messages, Methods: invites, Tracked: rules.EachHop}
}

// inviteRules are about what every flow puts in an initial INVITE and its responses.
var inviteRules = []rules.Rule{{
	ID: "poc/invite-without-accept-contact", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "The core routes an INVITE to the PoC server, and on to a PoC client, by the talk burst tag in Accept-Contact. Without it the call may ring a plain phone.",
	Except: "A re-INVITE, and further values beside that one.",
	On:     onInvite,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if !isInitial(c) || c.Broken.Has(sipmsg.HeaderAcceptContact) || hasUsualPreference(c) {
			return
		}
		if _, tagged := talkBurstPreference(c); !tagged && !mentionsTalkBurst(c, sipmsg.HeaderAcceptContact) && !misspelt(c, sipmsg.HeaderAcceptContact) {
			c.Report(c.Value(sipmsg.HeaderAcceptContact), `initial PoC INVITE does not ask for the PoC service: expected "Accept-Contact: %s"`, usualPreference)
		}
	}),
}, {
	ID: "poc/accept-contact-without-require-explicit", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Only with both require and explicit does a proxy drop the contacts that did not register the talk burst tag. Otherwise the tag is a mere preference.",
	Except: "A re-INVITE, and any order of the parameters.",
	On:     rules.On{Messages: rules.Requests, Methods: invites, With: rules.Headers(sipmsg.HeaderAcceptContact)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if !isInitial(c) || c.Broken.Has(sipmsg.HeaderAcceptContact) || hasUsualPreference(c) {
			return
		}
		if p, tagged := talkBurstPreference(c); tagged && !isStrict(&p) {
			c.Report(p.Params, "Accept-Contact has %s without both require and explicit: expected %q", sipmsg.FeatureTalkBurst, usualPreference)
		}
	}),
}, {
	ID: "poc/contact-without-talkburst", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Each side marks itself as a PoC endpoint with the talk burst tag in the Contact of the initial INVITE or its 2xx.",
	Except: "Messages inside a dialog, and PoC 1.0 servers, for which there is a note.",
	On:     onSetUp(rules.Requests | rules.Success), Check: rules.DialogCheck(func(c *rules.DialogContext) { untaggedContact(c, false) }),
}, {
	ID: "poc/server-contact-without-talkburst", Severity: rules.Note, Source: controlPlane, Basis: rules.CallFlows,
	Why: "Most flows put the talk burst tag in a server's Contact, but early drafts of PoC 1.0 leave it out. A peer that looks for it takes such a server for plain SIP.",
	On:  onSetUp(rules.Requests | rules.Success), Check: rules.DialogCheck(func(c *rules.DialogContext) { untaggedContact(c, true) }),
}, {
	ID: "poc/no-release-token", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "The first product in User-Agent or Server gives the sender's PoC release, from which the peer knows which features it may use.",
	Except: "Messages inside a dialog, responses that the core makes, any letter case, and the token in the User-Agent of a response.",
	On:     onSetUp(rules.Requests | rules.Provisional | rules.Success), Check: rules.DialogCheck(noReleaseToken),
}, {
	ID: "poc/invite-without-timer", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "PoC relies on session timers to end the sessions of clients that lose coverage, so every initial INVITE supports them.",
	Except: "A re-INVITE.",
	On:     onInvite,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if isInitial(c) && !c.Allows(decode.Timer) && !c.Broken.Has(sipmsg.HeaderSupported) && !c.Broken.Has(sipmsg.HeaderRequire) {
			c.Report(c.Value(sipmsg.HeaderSupported), "initial PoC INVITE does not support session timers: expected timer in Supported")
		}
	}),
}, {
	ID: "poc/session-without-timer", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "A 2xx without Session-Expires turns the session timer off. The session then outlives a client that loses coverage.",
	Except: "The answer to a re-INVITE, or to an INVITE that does not support timers.",
	On: rules.On{
		Messages: rules.Success, Methods: invites, Without: rules.Headers(sipmsg.HeaderSessionExpires), Tracked: rules.EachHop,
	},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if e := c.Step.Exchange; e.Initial && e.Request.Allows(decode.Timer) && !misspelt(c.MessageContext, sipmsg.HeaderSessionExpires) {
			c.Report(nil, "%d to an initial PoC INVITE has no Session-Expires: expected an interval and a refresher", c.Status)
		}
	}),
}}

const usualPreference = "*;" + sipmsg.FeatureTalkBurst + ";require;explicit"

func isInitial(c *rules.MessageContext) bool { return c.Hash.ToTag == 0 }

// setsUp reports whether a tracked message is an initial INVITE, or answers one.
func setsUp(c *rules.DialogContext) bool {
	if c.IsRequest() {
		return isInitial(c.MessageContext)
	}
	return c.Step.Exchange.Initial
}

// hasUsualPreference spares most INVITEs from being parsed again.
func hasUsualPreference(c *rules.MessageContext) bool {
	return c.Value(sipmsg.HeaderAcceptContact).Equal(usualPreference)
}

func isStrict(p *sipmsg.Preference) bool { return p.Require && p.Explicit }

// talkBurstPreference returns the strictest Accept-Contact value with the tag.
func talkBurstPreference(c *rules.MessageContext) (best sipmsg.Preference, found bool) {
	for p, err := range c.SIP.Preferences(sipmsg.HeaderAcceptContact) {
		if err == nil && p.Params.HasFeature(sipmsg.FeatureTalkBurst) && !isStrict(&best) {
			best, found = p, true
		}
	}
	return best, found
}

// mentionsTalkBurst reports whether a header has the tag in a wrong spelling or
// place, which has a finding of its own.
func mentionsTalkBurst(c *rules.MessageContext, id sipmsg.HeaderID) (found bool) {
	for _, set := range c.FeatureSets {
		if set.Header == id && slices.ContainsFunc(set.Params, func(p sipmsg.Param) bool { return meantTag(p.Name) == sipmsg.FeatureTalkBurst }) {
			return true
		}
	}
	for i := range c.SIP.Headers {
		h := &c.SIP.Headers[i]
		if h.ID != id {
			continue
		}
		lower := bytes.ToLower(h.Value)
		found = found || bytes.Contains(lower, []byte("poc.talkburst")) && !bytes.Contains(lower, []byte(`talkburst="`))
	}
	return found
}

func untaggedContact(c *rules.DialogContext, earlyServer bool) {
	if earlyServer != (c.Agent == decode.Server && c.Release == 10) || !setsUp(c) || !c.Valid(sipmsg.HeaderContact) ||
		c.Contact.Params.HasFeature(sipmsg.FeatureTalkBurst) || mentionsTalkBurst(c.MessageContext, sipmsg.HeaderContact) {
		return
	}
	c.Report(c.Value(sipmsg.HeaderContact), "Contact lacks the PoC feature tag: expected ;%s after the URI", sipmsg.FeatureTalkBurst)
}

func noReleaseToken(c *rules.DialogContext) {
	if c.Agent != decode.UnknownAgent || !setsUp(c) {
		return
	}
	id := sipmsg.HeaderUserAgent
	if !c.IsRequest() {
		// A provisional response without a Contact may be the core's own.
		id = sipmsg.HeaderServer
		if c.IsProvisional() && (!c.Has.Has(sipmsg.HeaderContact) || c.Status > 189) {
			return
		}
	}
	for _, header := range productHeaders {
		if c.Broken.Has(header) || malformedToken(c.Value(header)) != nil {
			return
		}
	}
	c.Report(c.Value(id), "no PoC release token: expected %s to start with one such as PoC-client/OMA1.0 or PoC-serv/OMA2.0", id)
}
