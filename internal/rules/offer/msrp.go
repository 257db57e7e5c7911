package offer

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

var msrpRules = []rules.Rule{{
	ID: "offer/no-common-msrp-type", Severity: rules.Warning, Source: "RFC 4975 8.6",
	Why:    "Each side may send only the types in the other's a=accept-types. An answerer that understands none of those offered should refuse, since messages will hardly pass.",
	Except: "A wildcard that covers a type of the other side; any letter case and parameters; a stream with port 0.",
	On:     described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		if p.Answered.RTP || p.Disabled || !p.Answered.Media.IsMSRP() {
			return
		}
		offered, inOffer := p.Offered.Media.AcceptTypes()
		answered, inAnswer := p.Answered.Media.AcceptTypes()
		if inOffer && inAnswer && !acceptsAny(offered, answered) && !acceptsAny(answered, offered) {
			c.Report(answered, "the answer accepts the MSRP stream with accept-types %s, which has no type in common with the offer (%s)",
				sdpx.Text(answered), sdpx.Text(offered)).See(c.Step.Offer, theOffer)
		}
	})),
}}

// acceptsAny gives the benefit of the doubt to a list that is too long to compare.
func acceptsAny(accepted, types sdpx.MediaTypes) bool {
	count := 0
	for entry := range types.All() {
		count++
		name, _, _ := bytes.Cut(entry, []byte(";"))
		if count > rules.MaxFormats || accepted.Accepts(string(name)) {
			return true
		}
	}
	return false
}
