// Package refer holds the rules about REFER and the NOTIFYs that it owes.
package refer

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(messageRules, stateRules)
