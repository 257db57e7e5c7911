package refer

import "github.com/pocwire/pocwire/internal/rules"

var stateRules []rules.Rule
