package reliable

import "github.com/pocwire/pocwire/internal/rules"

var messageRules []rules.Rule
