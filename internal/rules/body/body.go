// Package body holds the rules about multipart, sipfrag and settings bodies.
package body

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
