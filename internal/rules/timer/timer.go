// Package timer holds the rules about session timers (RFC 4028).
package timer

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(messageRules, stateRules, refreshRules)
