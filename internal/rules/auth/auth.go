// Package auth holds the rules about Digest credentials that a server refuses. No
// finding quotes a response, a nonce or a user name.
package auth

import (
	"bytes"
	"fmt"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

var refused = rules.On{Expiry: sip.CredentialsRefused}

const accepted = "Credentials that the server accepts, at once or within 32 seconds"

// Rules lists the rules of this area.
var Rules = []rules.Rule{{
	ID: "auth/credentials-refused", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence, Absence: true,
	Why:    "Credentials that fit their challenge are challenged again, or a REGISTER with them gets a 403, and none succeed in the next 32 seconds. The user name or the password is most likely wrong. A run of refusals is reported once.",
	Except: accepted + "; a single stale nonce; a challenge from another realm; an AKA client that asks for resynchronisation.",
	On:     refused,
	Check: whenRefused(sip.Fits, func(c *rules.ExpiryContext, credentials *sipmsg.Auth) *rules.Draft {
		hint := "check the user name and the password"
		if c.Step.Refusal.AfterSuccess {
			hint = "earlier ones were accepted, so check what has changed in the account, or how the client computes its response"
		}
		return c.Report(credentials.Scheme, "the credentials of the %s fit their challenge, but %s; %s", c.Step.Title(), verdict(c), hint)
	}),
}, {
	ID: "auth/realm-differs", Severity: rules.Warning, Source: "RFC 3261 22.1, 22.4; RFC 2617 3.2.2", Absence: true,
	Why:    "Credentials name the realm of the challenge that they answer. A server ignores those for any other, and challenges again.",
	Except: accepted + ".",
	On:     refused,
	Check: whenRefused(sip.OtherRealm, func(c *rules.ExpiryContext, credentials *sipmsg.Auth) *rules.Draft {
		realm := param(credentials, "realm")
		return c.Report(realm.Name, "the Digest realm is %s, which the challenge did not name, and the credentials %s", rules.OrNone(realm.Value), verdict(c))
	}),
}, {
	ID: "auth/nonce-differs", Severity: rules.Warning, Source: "RFC 3261 22.2, 22.4; RFC 2617 3.2.2", Absence: true,
	Why:    "The request that follows a challenge computes its credentials from that challenge's nonce. With an old or an empty one it is only challenged again.",
	Except: accepted + "; the empty nonce of an IMS client's first REGISTER; an earlier nonce in a later request.",
	On:     refused,
	Check: whenRefused(sip.OtherNonce, func(c *rules.ExpiryContext, credentials *sipmsg.Auth) *rules.Draft {
		nonce, found := param(credentials, "nonce"), "another nonce than"
		if len(bytes.Trim(nonce.Value, `"`)) == 0 {
			found = "an empty nonce instead of that of"
		}
		return c.Report(nonce.Name, "the retried %s has %s the challenge, and its credentials %s", c.Step.Title(), found, verdict(c))
	}),
}, {
	ID: "auth/opaque-not-returned", Severity: rules.Warning, Source: "RFC 3261 22.4; RFC 2617 3.2.1, 3.2.2", Absence: true,
	Why:    "A client returns the opaque value of a challenge unchanged. A server that keeps its state there cannot check the credentials without it.",
	Except: accepted + ".",
	On:     refused,
	Check: whenRefused(sip.OtherOpaque, func(c *rules.ExpiryContext, credentials *sipmsg.Auth) *rules.Draft {
		found := "leave out"
		if _, has := credentials.Get("opaque"); has {
			found = "change"
		}
		return c.Report(param(credentials, "opaque").Name, "the credentials %s the opaque value of the challenge, and %s; expected it unchanged", found, verdict(c))
	}),
}, {
	ID: "auth/algorithm-differs", Severity: rules.Warning, Source: "RFC 3261 22.4; RFC 2617 3.2.2", Absence: true,
	Why:    "Credentials use the algorithm of their challenge, which is MD5 where none is named. With another, client and server compute different responses.",
	Except: accepted + "; any one of several challenges.",
	On:     refused,
	Check: whenRefused(sip.OtherAlgorithm, func(c *rules.ExpiryContext, credentials *sipmsg.Auth) *rules.Draft {
		algorithm := param(credentials, "algorithm")
		return c.Report(algorithm.Name, "the Digest algorithm (%s) is not that of the challenge, and the credentials %s", rules.OrNone(algorithm.Value), verdict(c))
	}),
}, {
	ID: "auth/uri-differs", Severity: rules.Warning, Source: "RFC 2617 3.2.2.5; RFC 3261 22.4", Absence: true,
	Why:    "The uri of Digest credentials is a copy of the Request-URI. SIP lets a server accept another, since proxies retarget requests, but many servers compare the two.",
	Except: accepted + "; a request that has passed a proxy; a refusal whose reason phrase blames the password or the nonce.",
	On:     refused,
	Check: whenRefused(sip.OtherURI, func(c *rules.ExpiryContext, credentials *sipmsg.Auth) *rules.Draft {
		uri := param(credentials, "uri")
		return c.Report(uri.Name, "the Digest uri is %s, but the Request-URI is %s, and the credentials %s; either the server wants the same URI in both, or the password is wrong",
			uri.Value, c.Reopen(c.Step.Record).SIP.RequestURI, verdict(c))
	}),
}, {
	ID: "auth/nonce-count-repeated", Severity: rules.Warning, Source: "RFC 3261 22.4; RFC 2617 3.2.2",
	Why:    "The nonce count rises with each request that uses one nonce. A server takes a count that it has seen for a replay, and refuses the request. Each client is reported once.",
	Except: "A server that accepts the request, or only calls the nonce stale; a retransmission, an ACK or a CANCEL.",
	On:     rules.On{Messages: rules.Failure, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if !s.Concludes() || !s.Tx.Request.Has.Meets(sip.CredentialHeaders) {
			return
		}
		if before := c.Tracker.AttemptsBefore(s); before.ReplayRefused(s) {
			request, id := s.Tx.Request, sipmsg.HeaderAuthorization
			if c.Status == 407 {
				id = sipmsg.HeaderProxyAuthorization
			}
			credentials := credentialsOf(c.Reopen(request).SIP.Headers, id)
			count := param(&credentials, "nc")
			c.ReportAt(request, count.Name, "the nonce count %s was already used with this nonce, and the %s is refused with %d; expected the next higher nc", count.Value, request.Title(), c.Status).
				See(before.Last.Record(), "the answer to its earlier use").See(s.Record, "refused here")
		}
	}),
}}

// whenRefused returns the check of the rule for one misfit.
func whenRefused(misfit sip.Misfit, report func(*rules.ExpiryContext, *sipmsg.Auth) *rules.Draft) rules.ExpiryCheck {
	return func(c *rules.ExpiryContext) {
		if refusal := c.Step.Refusal; refusal.Misfit == misfit {
			credentials := credentialsOf(c.Reopen(c.Step.Record).SIP.Headers, refusal.Header)
			report(c, &credentials).See(refusal.Response, "refused here")
		}
	}
}

// verdict says what the server made of the credentials.
func verdict(c *rules.ExpiryContext) string {
	refusal := c.Step.Refusal
	if refusal.Count == 1 {
		return fmt.Sprintf("are refused with %d", refusal.Response.Status)
	}
	return fmt.Sprintf("are refused with %d, %d times in a row", refusal.Response.Status, refusal.Count)
}

func credentialsOf(headers sipmsg.Headers, id sipmsg.HeaderID) (credentials sipmsg.Auth) {
	_ = headers.Decode(id, &credentials) // a fault only leaves the finding without a place
	return credentials
}

// param returns the named parameter, or else the scheme as a place for the finding.
func param(credentials *sipmsg.Auth, name string) sipmsg.Param {
	for p := range credentials.All() {
		if p.Name.EqualFold(name) {
			return p
		}
	}
	return sipmsg.Param{Name: credentials.Scheme}
}
