// Package proxy holds the rules about what a proxy may change in a message that it forwards.
package proxy

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
