// Package message holds the rules about what a SIP message must and must not carry.
package message

import (
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(coreRules, contactRules, routingRules, methodRules, responseRules, authRules, placementRules, partyRules)

var requests = rules.On{Messages: rules.Requests}

func requestsWith(id sipmsg.HeaderID) rules.On {
	return rules.On{Messages: rules.Requests, With: rules.Headers(id)}
}
