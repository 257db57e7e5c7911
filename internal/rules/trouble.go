package rules

import (
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/network"
)

// TroubleCheck is called for each ICMP error, failed connection, reset and run of
// stray bytes, in capture order. Its rule's On does not apply to it.
type TroubleCheck func(*TroubleContext)

func (check TroubleCheck) run(r *Runner) { check(&r.Trouble) }

// TroubleContext is a message with a Trouble, beside what that hit. At most one of
// Hit, Attempt and Line is set, and none for traffic that is not ours.
type TroubleContext struct {
	*MessageContext
	// Place is that of the error or reset itself.
	Place model.Place
	Now   clock.Time
	// Hit is the SIP message that was lost, or the one that stray bytes follow. A
	// finding about the former must be raised with ReportAt.
	Hit     network.Sent
	Attempt *network.Attempt
	// Line is that of RTP or floor control in a dialog that goes on. Receiver is the
	// end that was not reached, and Watch follows its address.
	Line        *media.Line
	Receiver    media.Side
	Watch       *network.Watch
	FirstBounce bool
}

// Undelivered has the rules that a SIP message sets off when it does not arrive.
var Undelivered = []string{
	"transaction/no-final-response", "transaction/failure-not-acknowledged", "dialog/ack-missing", "reliable/prack-missing",
	"transaction/retransmission-after-response",
}
