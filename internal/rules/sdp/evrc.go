package sdp

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
)

var evrcNames = []string{"EVRC", "EVRC0", "SMV", "SMV0"}

// evrcRules are about the speech codecs of PoC in cdma2000 networks.
var evrcRules = []rules.Rule{{
	ID: "sdp/wrong-evrc-clock-rate", Severity: rules.Warning, Source: "RFC 3558 4.1, 13",
	Why:    "The RTP clock of EVRC and SMV runs at 8000 Hz. With another rate, the peer finds no codec in common or plays speech at the wrong speed.",
	Except: "Later members of the family, such as EVRCWB.",
	On:     onSDP,
	Check: rules.PartCheck(eachStream(func(c *rules.PartContext, s *decode.Stream) {
		const rate = 8000
		for i := range s.Maps {
			if r := &s.Maps[i]; r.ClockRate != rate && slices.ContainsFunc(evrcNames, r.Encoding.EqualFold) {
				c.Report(r.Text, "rtpmap gives %s the clock rate %d: expected %d", r.Encoding, r.ClockRate, rate)
			}
		}
	})),
}}
