package media

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// hopMemory is for how long RTP between two hosts shows that the capture would hold more.
	hopMemory = 5 * time.Minute
	// hopRefresh is after how many packets a source notes its hop again.
	hopRefresh = 1024
)

// Ending is a stream of an answered call, when the call or the capture ends. The
// capture holds RTP of its hop.
type Ending struct {
	Line *Line
	// Lasted is for how long the call had been answered, and its SDP unchanged.
	Lasted time.Duration
	// Outage is set if the capture has stopped for a while since the call was answered.
	Outage bool
}

// Misaddressed reports whether the flow has shown a sign of going to the wrong place.
func (f *Flow) Misaddressed() bool { return f.watch.shown&(ToFormerAddress|ToOtherAddress) != 0 }

// WouldShow reports whether the capture would hold RTP from a side: it has other
// packets from that side's host, or to the other's.
func (l *Line) WouldShow(from Side) bool {
	leg, to := l.Leg, &l.Ends[from.Other()]
	if l.Ends[from].Unplaced || leg.Described[from] == nil {
		return false
	}
	reached := leg.Described[from].Where().Dst.Addr()
	return leg.Heard[from] || reached.IsValid() && (reached == to.Addr.Addr() || reached == to.Flow.From().Addr())
}

func hopKey(a, b netip.AddrPort) decode.Hash {
	return decode.SumHost(a.Addr().As16()) + decode.SumHost(b.Addr().As16())
}

func (t *Tracker[O]) noteHop(place *model.Place) {
	t.Excess.Evicted += t.hops.Put(hopKey(place.Src, place.Dst), struct{}{}, t.now)
}

// HopCaptured reports whether the capture holds RTP of a stream, or recent RTP of
// another between the same hosts. Without any, it may have been taken without RTP.
func (t *Tracker[O]) HopCaptured(l *Line) bool {
	caller, callee := &l.Ends[Caller], &l.Ends[Callee]
	if caller.Flow != nil || callee.Flow != nil {
		return true
	}
	if t.hops.Len() == 0 {
		return false
	}
	_, found := t.hops.Get(hopKey(caller.Addr, callee.Addr), t.now)
	return found
}

// legList has the legs with SDP, in the order in which they got it.
type legList struct{ first, last *Leg }

func (list *legList) add(l *Leg) {
	if l.listed || l.ended {
		return
	}
	l.listed, l.earlier = true, list.last
	if list.last == nil {
		list.first = l
	} else {
		list.last.later = l
	}
	list.last = l
}

func (list *legList) remove(l *Leg) {
	if l.earlier == nil {
		list.first = l.later
	} else {
		l.earlier.later = l.later
	}
	if l.later == nil {
		list.last = l.earlier
	} else {
		l.later.earlier = l.earlier
	}
	l.listed, l.earlier, l.later = false, nil, nil
}

// conclude calls Ended for the streams of a leg that is about to end.
func (t *Tracker[O]) conclude(l *Leg) {
	if l.ended || !l.listed || !l.answered() || t.Ended == nil {
		return
	}
	end := t.now
	if !l.HasBye() {
		end = l.Active // its BYE may have taken another way
	}
	for _, line := range l.Lines {
		if line != nil && line.Kind == Stream && t.HopCaptured(line) {
			t.ending = Ending{Line: line, Lasted: end - max(l.Dialog.Confirmed.At, l.steady), Outage: t.OutageSince(l.Dialog.Confirmed.At)}
			t.Ended(&t.ending, ownerOf[O](line))
		}
	}
}

// retire reports the statistics of a leg, to which no packet can be added any more.
func (t *Tracker[O]) retire(l *Leg) {
	if !l.listed {
		return
	}
	t.conclude(l)
	t.legs.remove(l)
	for _, line := range l.Lines {
		if line != nil && line.Kind == Stream {
			t.reportSources(line)
		}
	}
}

// Close ends the streams that are left at the end of the capture.
func (t *Tracker[O]) Close() {
	for t.legs.first != nil {
		t.retire(t.legs.first)
	}
}
