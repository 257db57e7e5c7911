// Package poc holds the rules of the PoC profile. They rest on the informative
// call flows of OMA and on recall, so none is an error.
package poc

import (
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
)

// Rules lists the rules of this area.
var Rules = onlyPoC(slices.Concat(inviteRules, focusRules, nameRules, uriRules, mediaRules, multimediaRules, contradictionRules, vCardRules))

const (
	controlPlane = "OMA PoC Control Plane"
	userPlane    = "OMA PoC User Plane"
)

func onlyPoC(list []rules.Rule) []rules.Rule {
	for i := range list {
		list[i].Profiles = rules.PoC
	}
	return list
}
