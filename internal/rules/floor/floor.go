// Package floor holds the rules about who holds the floor, and the media sent under it.
package floor

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
