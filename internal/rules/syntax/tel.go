package syntax

import (
	"bytes"
	"regexp"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// The codec reads any tel URI that RFC 3261 lets pass. These are the forms of RFC 3966 3.
const globalForm = `\+[-.()0-9]*[0-9][-.()0-9]*`

var (
	globalNumber = regexp.MustCompile(`^` + globalForm + `$`)
	// A # is escaped in a URI.
	localNumber = regexp.MustCompile(`^[-.()]*([0-9A-Fa-f*#]|%23)([-.()0-9A-Fa-f*#]|%23)*$`)
	extension   = regexp.MustCompile(`^[-.()0-9]+$`)
	descriptor  = regexp.MustCompile(`^(` + globalForm + `|([A-Za-z0-9]([-A-Za-z0-9]*[A-Za-z0-9])?\.)*[A-Za-z]([-A-Za-z0-9]*[A-Za-z0-9])?\.?)$`)
)

var telRules = []rules.Rule{{
	ID: "syntax/bad-tel-uri", Severity: rules.Warning, Tolerated: true, Source: "RFC 3966 3, 5.1.4",
	Why:    "A tel URI is + and digits, or a local number of hex digits, * and #, with - . ( and ) as the only separators. Its ext is digits, and its phone-context a domain name or a global number. A gateway cannot dial anything else.",
	Except: "Unknown parameters, and parameters in any order.",
	On:     rules.On{Messages: rules.SIP},
	Check: eachTelURI(func(c *rules.MessageContext, uri sipmsg.URI) {
		if !globalNumber.Match(uri.User) && !localNumber.Match(uri.User) {
			c.Report(uri.User, "the tel URI has the number %q; expected + and digits, or a local number, with only - . ( ) between them", uri.User)
		} else if ext, ok := uri.Params.Get("ext"); ok && !extension.Match(ext) {
			c.Report(uri.Params, "the tel URI has the extension %q; expected digits", ext)
		} else if context, ok := uri.Params.Get("phone-context"); ok && !descriptor.Match(context) {
			c.Report(uri.Params, "the tel URI has the phone-context %q; expected a domain name, or + and digits", context)
		}
	}),
}, {
	ID: "syntax/tel-without-context", Severity: rules.Note, Tolerated: true, Source: "RFC 3966 5.1.5",
	Why:    "A number without + means something only in its phone-context. Networks commonly assume their own, but another one cannot.",
	Except: "Global numbers.",
	On:     rules.On{Messages: rules.SIP},
	Check: eachTelURI(func(c *rules.MessageContext, uri sipmsg.URI) {
		if localNumber.Match(uri.User) && !uri.Params.Has("phone-context") {
			c.Report(uri.User, "the tel URI has the local number %q and no phone-context; expected that parameter, or a number that starts with +", uri.User)
		}
	}),
}}

// otherAddresses are the headers beside From and To that may have a tel URI.
var otherAddresses = decode.Headers(sipmsg.HeaderPAssertedIdentity, sipmsg.HeaderPPreferredIdentity,
	sipmsg.HeaderPAssociatedURI, sipmsg.HeaderReferTo, sipmsg.HeaderReferredBy, sipmsg.HeaderReplyTo)

// eachTelURI returns a check of the tel URIs that the codec has no fault with.
func eachTelURI(check func(*rules.MessageContext, sipmsg.URI)) rules.MessageCheck {
	return func(c *rules.MessageContext) {
		if target := c.SIP.RequestURI; len(target) > 4 && target[0]|0x20 == 't' {
			if uri, err := c.SIP.URI(); err == nil && uri.IsTel() {
				check(c, uri)
			}
		}
		if c.From.URI.IsTel() || c.To.URI.IsTel() || c.Contact.URI.IsTel() || c.Has.Meets(otherAddresses) {
			checkTelHeaders(c, check)
		}
	}
}

func checkTelHeaders(c *rules.MessageContext, check func(*rules.MessageContext, sipmsg.URI)) {
	for i := range c.SIP.Headers {
		h := &c.SIP.Headers[i]
		isAddress := otherAddresses.Has(h.ID) || h.ID == sipmsg.HeaderFrom || h.ID == sipmsg.HeaderTo || h.ID == sipmsg.HeaderContact
		if !isAddress || !mayHaveTel(h.Value) || c.Broken.Has(h.ID) {
			continue
		}
		var address sipmsg.Address
		for list := h.List(); list.Next(&address); {
			if address.URI.IsTel() {
				check(c, address.URI)
			}
		}
	}
}

func mayHaveTel(value []byte) bool {
	for {
		colon := bytes.IndexByte(value, ':')
		if colon < 0 || colon > 0 && value[colon-1]|0x20 == 'l' {
			return colon > 0
		}
		value = value[colon+1:]
	}
}
