// Package answer holds the rules about answer modes and answer state (RFC 5373, RFC 4964).
package answer

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(messageRules, stateRules)
