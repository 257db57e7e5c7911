// Package event holds the rules about SUBSCRIBE, NOTIFY and PUBLISH.
package event

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(messageRules, stateRules)
