// Package transaction holds the rules about requests and their responses on one hop.
package transaction

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(echoRules, completionRules, cancelRules, retransmissionRules, retryRules, stormRules)
