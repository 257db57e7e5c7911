// Package offer holds the rules about offers and their answers (RFC 3264).
package offer

import "slices"

// Rules lists the rules of this area.
var Rules = slices.Concat(exchangeRules, answerRules, formatRules, msrpRules, numberingRules, changeRules, cryptoRules, holdRules, preconditionRules)
