// Package dialog holds the rules about dialogs, their routes and their order of requests.
package dialog

import "github.com/pocwire/pocwire/internal/rules"

// Rules lists the rules of this area.
var Rules []rules.Rule
