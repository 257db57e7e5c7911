// Package session holds the rules about what the legs of one PoC session owe each other.
package session

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
