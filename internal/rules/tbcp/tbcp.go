// Package tbcp holds the rules about one floor-control packet.
package tbcp

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
