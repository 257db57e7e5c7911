// Package media holds the rules about the RTP of any call, and about the speech of talk bursts.
package media

import (
	"slices"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/media"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(addressRules, numberingRules, payloadRules, streamRules, speechRules)

func onSigns(signs media.Signs) rules.On { return rules.On{Signs: signs} }

// receiverSDP is the note for the SDP that says what to send, and where.
const receiverSDP = "the receiver's SDP"

// theCapture is the source of a rule that rests on no clause.
const theCapture = "the capture"

// excuseIf makes a note of a finding about packets that an outage of the capture may hide.
func excuseIf(d *rules.Draft, outage bool) {
	if outage {
		d.Message += " (the capture itself stops for a while, which may explain this)"
		d.Ceiling = rules.Note
	}
}
