// Package transaction holds the rules about requests and their responses on one hop.
package transaction

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
