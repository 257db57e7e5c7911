// Package conference holds the rules of the conference event package (RFC 4575), by
// which a client learns who is in its group.
package conference

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(documentRules, subscriptionRules)
