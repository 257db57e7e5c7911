// Package poc holds the rules about the PoC profile of SIP and SDP.
package poc

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
