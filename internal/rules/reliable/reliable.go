// Package reliable holds the rules about reliable provisional responses (RFC 3262).
package reliable

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(messageRules, stateRules)
