package syntax

import (
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
)

var streamRules = []rules.Rule{{
	ID: "syntax/stray-bytes", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 7.5, 18.3",
	Why:     "On a stream the next message starts where Content-Length ends the last. A surplus, such as the NUL of a C string, becomes the start of that message, and a strict receiver then closes the connection.",
	Except:  "CRLF, which is a keep-alive; bytes after a part of the stream that the capture lacks.",
	Effects: []string{"syntax/stray-bytes", "transaction/no-final-response", "network/connection-reset"},
	Check: rules.TroubleCheck(func(c *rules.TroubleContext) {
		if c.Trouble.Kind == model.StrayBytes {
			c.Report(c.Data, "stray bytes, %q, stand between messages on the %s connection; expected a start line or CRLF", c.Data, c.Transport).
				See(c.Hit.Record, "the message before them")
		}
	}),
}}
