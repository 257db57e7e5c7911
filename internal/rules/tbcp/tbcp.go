// Package tbcp holds the rules that one floor-control datagram decides, for TBCP
// and MBCP alike.
package tbcp

import (
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(framingRules, layoutRules, valueRules, fieldRules)

// userPlane is the source of what was read in Wireshark's dissector and in
// clients, since the OMA text was not at hand.
const userPlane = "OMA PoC User Plane"

var (
	onPackets   = rules.On{Messages: rules.FloorPackets}
	onDatagrams = rules.On{Messages: rules.FloorDatagrams}
	onFaulty    = rules.On{Messages: rules.FloorDatagrams, Faulty: true}
)
