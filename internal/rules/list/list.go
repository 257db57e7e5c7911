// Package list holds the rules about resource lists (RFC 4826, RFC 5364, RFC 5366).
package list

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
