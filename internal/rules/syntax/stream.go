package syntax

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var streamRules = []rules.Rule{{
	ID: "syntax/stray-bytes", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 7.5, 18.3",
	Why:     "On a stream the next message starts where Content-Length ends the last. A surplus, such as the NUL of a C string, becomes the start of that message, and a strict receiver then closes the connection.",
	Except:  "CRLF, which is a keep-alive; bytes after a part of the stream that the capture lacks.",
	Effects: []string{"syntax/stray-bytes", "transaction/no-final-response", "network/connection-reset"},
	On:      rules.On{Messages: rules.AnySIP, With: rules.Headers(sipmsg.HeaderContentLength)},
	Check: rules.Checks{rules.MessageCheck(func(c *rules.MessageContext) {
		if endsInStrayBytes(c) {
			c.Report(c.SIP.Surplus(), strayBytes, c.SIP.Surplus(), c.Transport)
		}
	}), rules.TroubleCheck(func(c *rules.TroubleContext) {
		if c.Trouble.Kind == model.StrayBytes {
			c.Report(c.Data, strayBytes, c.Data, c.Transport).See(c.Hit.Record, "the message before them")
		}
	})},
}}

const strayBytes = "stray bytes, %q, stand between messages on the %s connection; expected a start line or CRLF"

// endsInStrayBytes reports whether the reader, which must allow for a wrong
// Content-Length, gave a message of a stream bytes that cannot be more of its body.
func endsInStrayBytes(c *rules.MessageContext) bool {
	return c.Transport.Stream() && len(bytes.Trim(c.SIP.Surplus(), "\r\n")) > 0 && !c.Pasted &&
		c.Valid(sipmsg.HeaderContentLength) && !c.LeavesBodyBehind()
}
