// Package offer holds the rules about offers and their answers (RFC 3264).
package offer

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
