package stream

import (
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/msrp"
	"github.com/pocwire/pocwire/sipmsg"
)

// framedSIP is stacked on a protocol that hands on one whole message at a time, of
// SIP or MSRP.
var framedSIP = &protocol{open: func(*flow) analyser { return framedAnalyser{} }}

type framedAnalyser struct{ holdsNothing }

func (framedAnalyser) bytes(f *flow, message []byte) int {
	if msrp.Recognize(message) { // RFC 7977
		f.confirm(f.protocol)
		f.out.Send(model.MSRP, f.route(), f.at, message)
		return len(message)
	}
	if sipmsg.Recognize(message) {
		f.confirm(f.protocol)
	}
	if outer := f.outer; outer.conversation.carries == outer.protocol {
		sniff.EmitFramed(f.out, f.route(), f.at, message, true)
	}
	return len(message)
}
