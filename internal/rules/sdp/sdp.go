// Package sdp holds the rules about one session description.
package sdp

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
