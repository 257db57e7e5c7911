// Package message holds the rules about what a SIP message must and must not carry.
package message

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
