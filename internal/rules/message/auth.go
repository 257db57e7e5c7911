package message

import (
	"bytes"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	challenges  = rules.Headers(sipmsg.HeaderWWWAuthenticate, sipmsg.HeaderProxyAuthenticate)
	credentials = rules.Headers(sipmsg.HeaderAuthorization, sipmsg.HeaderProxyAuthorization)
	authHeaders = slices.Concat(challenges, credentials)
	withAuth    = rules.On{Messages: rules.SIP, With: authHeaders}
)

var authRules = []rules.Rule{{
	ID: "message/missing-challenge", Severity: rules.Error, Source: "RFC 3261 22.2, 22.3",
	Why: "A 401 carries its challenge in WWW-Authenticate and a 407 in Proxy-Authenticate. Without it the client cannot compute credentials.",
	On:  rules.On{Messages: rules.Failure, Without: challenges},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		id := sipmsg.HeaderWWWAuthenticate
		if c.Status == 407 {
			id = sipmsg.HeaderProxyAuthenticate
		}
		if isChallenge(c) && c.Method != sipmsg.MethodCancel && header.Lacks(c, id) {
			c.Report(nil, "%s has no %s header; expected one with the challenge", c.Title(), id)
		}
	}),
}, {
	ID: "message/cancel-challenged", Severity: rules.Error, Source: "RFC 3261 22.1",
	Why: "A CANCEL cannot be sent again with credentials, so a server must not challenge it. The call would go on ringing.",
	On:  rules.On{Messages: rules.Failure, Methods: cancel},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if isChallenge(c) {
			c.Report(c.SIP.StartLine(), "CANCEL is challenged with %d; expected it to be handled without authentication", c.Status)
		}
	}),
}, {
	ID: "message/basic-authentication", Severity: rules.Error, Source: "RFC 3261 22.1, 22.4",
	Why: "SIP does not permit the Basic scheme, which sends the password in the clear.",
	On:  withAuth,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		const basic = len("Basic")
		for i := range c.SIP.Headers {
			h := &c.SIP.Headers[i]
			if slices.Contains(authHeaders, h.ID) && len(h.Value) > basic && h.Value[basic] <= ' ' && h.Value[:basic].EqualFold("Basic") {
				c.Report(h.Value[:basic], "%s uses the Basic authentication scheme; expected Digest", h.ID)
			}
		}
	}),
}, {
	ID: "message/digest-missing-parameter", Severity: rules.Warning, Source: "RFC 3261 22.4, 25.1",
	Why:     "A Digest is computed from the realm and nonce of the challenge, and checked from the username, realm, nonce, uri and response of the credentials. With one of them missing, authentication fails.",
	Except:  "Empty values, as in the first REGISTER of an IMS client; other schemes.",
	Effects: []string{"auth/credentials-refused"},
	On:      withAuth,
	Check: rules.MessageCheck(eachDigest(func(c *rules.MessageContext, d digest) {
		needed := []string{"realm", "nonce", "username", "uri", "response"}
		if d.challenge {
			needed = needed[:2]
		}
		if missing := slices.DeleteFunc(needed, d.has); len(missing) > 0 {
			c.Report(d.Scheme, "the Digest in %s lacks %s; expected every parameter that the response is computed from", d.id, strings.Join(missing, ", "))
		}
	})),
}, {
	ID: "message/digest-qop-inconsistent", Severity: rules.Warning, Tolerated: true, Source: "RFC 2617 3.2.2; RFC 3261 22.4",
	Why:     "In Digest credentials qop, cnonce and nc come together or not at all. With only some of them, client and server compute different responses.",
	Effects: []string{"auth/credentials-refused"},
	On:      rules.On{Messages: rules.Requests, With: credentials},
	Check: rules.MessageCheck(eachDigest(func(c *rules.MessageContext, d digest) {
		qop := d.has("qop")
		for _, name := range [...]string{"cnonce", "nc"} {
			if d.challenge || d.has(name) == qop {
				continue
			}
			found, absent := name, "qop"
			if qop {
				found, absent = absent, found
			}
			// Without qop, only the challenge could prove that the other two are forbidden.
			c.Report(d.Scheme, "the Digest in %s has %s but no %s; expected qop, cnonce and nc together", d.id, found, absent).UnprovenIf(!qop)
			return
		}
	})),
}, {
	ID: "message/digest-parameter-form", Severity: rules.Warning, Source: "RFC 3261 22.4, 25.1",
	Why:     "Digest fixes which values are quoted: realm, nonce, opaque, username, uri, response, cnonce and a challenge's qop are; algorithm, stale, nc and the qop of credentials are not. nc has eight hex digits. Strict peers reject other forms.",
	Effects: []string{"auth/credentials-refused"},
	On:      withAuth,
	Check: rules.MessageCheck(eachDigest(func(c *rules.MessageContext, d digest) {
		for p := range d.All() {
			if form := d.wantedForm(p); form != "" {
				c.Report(p.Name, "the Digest parameter %s in %s is not in its defined form; expected a value %s", p.Name, d.id, form)
			}
		}
	})),
}, {
	ID: "message/digest-challenge-without-qop", Severity: rules.Note, Tolerated: true, Source: "RFC 3261 22.4",
	Why: "RFC 3261 has servers always offer qop, without which a client falls back on the weaker Digest of RFC 2069. Clients must cope, and many servers leave it out.",
	On:  rules.On{Messages: rules.Failure, With: challenges},
	Check: rules.MessageCheck(eachDigest(func(c *rules.MessageContext, d digest) {
		if d.challenge && !d.has("qop") {
			c.Report(d.Scheme, "the Digest in %s has no qop parameter; expected qop=\"auth\"", d.id)
		}
	})),
}}

func isChallenge(c *rules.MessageContext) bool { return c.Status == 401 || c.Status == 407 }

// digest is a well-formed challenge or credentials of the Digest scheme.
type digest struct {
	sipmsg.Auth
	id        sipmsg.HeaderID
	challenge bool
}

func eachDigest(check func(*rules.MessageContext, digest)) func(*rules.MessageContext) {
	return func(c *rules.MessageContext) {
		for i := range c.SIP.Headers {
			h := &c.SIP.Headers[i]
			if !slices.Contains(authHeaders, h.ID) || !c.Valid(h.ID) {
				continue
			}
			d := digest{id: h.ID, challenge: slices.Contains(challenges, h.ID)}
			if h.Decode(&d.Auth) == nil && d.Scheme.EqualFold("Digest") {
				check(c, d)
			}
		}
	}
}

func (d *digest) has(name string) bool {
	_, ok := d.Get(name)
	return ok
}

// wantedForm returns the form that p should have had, or "" if it has it.
func (d *digest) wantedForm(p sipmsg.Param) string {
	quoted, qop := bytes.HasPrefix(p.Value, []byte(`"`)), p.Name.EqualFold("qop")
	switch {
	case !quoted && (qop && d.challenge || header.OneOf(p.Name, "realm", "nonce", "opaque", "username", "uri", "response", "cnonce")):
		return "in double quotes"
	case quoted && (qop && !d.challenge || header.OneOf(p.Name, "algorithm", "stale", "nc")):
		return "without quotes"
	case p.Name.EqualFold("nc") && (len(p.Value) != 8 || len(bytes.TrimLeft(p.Value, "0123456789abcdef")) > 0):
		return "of eight lower-case hex digits"
	}
	return ""
}
