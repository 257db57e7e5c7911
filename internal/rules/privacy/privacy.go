// Package privacy holds the rules about privacy and asserted identity (RFC 3323, RFC 3325).
package privacy

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(messageRules, stateRules)
