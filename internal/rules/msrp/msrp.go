// Package msrp has the rules about MSRP frames (RFC 4975), alone and beside their SDP.
package msrp

import (
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
)

// Rules are the area's rules.
var Rules = slices.Concat(grammarRules, rangeRules, sdpRules, answerRules)

const statusOK = 200

var (
	onFrames       = rules.On{Messages: rules.MSRPFrames}
	onFaultyFrames = rules.On{Messages: rules.MSRPFrames, Faulty: true}
)
