// Package session holds the rules about what the legs of one PoC session owe each other.
//
// The link between two legs is inferred, so none of these rules is an error, even
// where an RFC says MUST.
package session

import "slices"

const (
	userPlane    = "OMA PoC User Plane"
	controlPlane = "OMA PoC Control Plane"
	unlinked     = "Legs that the capture does not link beyond doubt"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(answerRules, relayRules, connectRules)
