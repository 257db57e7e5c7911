// Package dialog holds the rules about dialogs, their routes and their order of requests.
package dialog

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(identityRules, ackRules, routeRules, targetRules, orderRules, refusalRules, forkRules)
