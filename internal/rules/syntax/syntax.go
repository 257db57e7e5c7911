// Package syntax holds the rules about the grammar and framing of a SIP message.
package syntax

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
