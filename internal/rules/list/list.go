// Package list holds the rules about resource lists and the requests that carry them.
package list

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sipmsg"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(documentRules, requestRules, historyRules)

// onRequests calls a check for each list in a request of these methods, or of any.
func onRequests(methods ...sipmsg.Method) rules.On {
	return rules.On{Messages: rules.Requests, Methods: methods, Part: decode.ResourceList}
}

func spanOf(p *decode.Part, at resourcelists.Span) sipmsg.Text { return p.Span(at.Offset, at.Length) }
