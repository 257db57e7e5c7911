// Package floor holds the rules about who holds the floor, and the media sent under it.
package floor

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/rules"
)

const (
	userPlane    = "OMA PoC User Plane"
	controlPlane = "OMA PoC Control Plane"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(negotiationRules, optionRules, arbitrationRules, answerRules, mediaRules, channelRules, sequenceRules)

func onMessages(acts ...dialect.Act) rules.On { return rules.On{Acts: acts} }

// rounded returns a time that is fit to print.
func rounded(elapsed time.Duration) time.Duration {
	if elapsed < time.Second {
		return elapsed.Round(time.Millisecond)
	}
	return elapsed.Round(100 * time.Millisecond)
}
