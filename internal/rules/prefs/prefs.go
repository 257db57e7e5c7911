// Package prefs holds the rules about feature tags and caller preferences (RFC 3840, RFC 3841).
package prefs

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
