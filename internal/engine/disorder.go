package engine

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
)

// maxCrossings bounds the floor messages that disorder remembers.
const maxCrossings = 1 << 16

// awaitingActs are the floor messages that wait for an answer.
var awaitingActs = [...]dialect.Act{dialect.Request, dialect.Release, dialect.QueueStatusRequest, dialect.Taken, dialect.Connect, dialect.Disconnect}

// disorder allows for what package order cannot put right, such as the order of
// two calls or of SIP and floor control, once the capture has shown that its
// order is not to be trusted.
type disorder struct {
	shown bool
	// answered has each route and act whose answer has just gone the other way.
	answered *clock.Recent[decode.Hash, struct{}]
	// preceded has the Seq of the floor messages whose answer came just before them.
	preceded *clock.Recent[uint64, struct{}]
}

func (d *disorder) show() {
	if !d.shown {
		d.shown = true
		d.answered = clock.NewRecent[decode.Hash, struct{}](clock.Skew, maxCrossings)
		d.preceded = clock.NewRecent[uint64, struct{}](clock.TransactionTimeout, maxCrossings)
	}
}

// noteFloor returns how many entries it had to drop.
func (d *disorder) noteFloor(act dialect.Act, place *model.Place, now clock.Time) (dropped int) {
	if _, ok := d.answered.Get(routeKey(place.Src, place.Dst).With(decode.Hash(act)), now); ok {
		dropped = d.preceded.Put(place.Seq, struct{}{}, now)
	}
	for _, asked := range awaitingActs {
		if act.Answers(asked) {
			dropped += d.answered.Put(routeKey(place.Dst, place.Src).With(decode.Hash(asked)), struct{}{}, now)
		}
	}
	return dropped
}

// explainsOverdue reports whether the awaited message came within clock.Skew of
// the one that waited, on either side of it.
func (d *disorder) explainsOverdue(o *floor.Overdue) bool {
	if !d.shown {
		return false
	}
	_, preceded := d.preceded.Get(o.Mark.Seq, o.Now)
	return preceded || o.Expiry != floor.Unrequested && o.Now-o.Mark.At <= clock.Skew
}

// explains reports whether a finding about a message rests on its order with
// another that is within clock.Skew of it.
func (d *disorder) explains(draft *rules.Draft, at *model.Place) bool {
	return d.shown && slices.ContainsFunc(draft.Related, func(r model.Related) bool {
		return r.Seq != at.Seq && r.Time.Sub(at.Time).Abs() <= clock.Skew
	})
}
