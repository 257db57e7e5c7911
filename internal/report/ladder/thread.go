package ladder

import (
	"cmp"
	"container/list"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

const (
	// burstGap separates two bursts of RTP. Once the floor has been given up, the
	// shorter closingBurstGap does.
	burstGap, closingBurstGap = 4 * time.Second, time.Second
	// maxFoldSearch is how far back a finding looks for the fold that it is in.
	maxFoldSearch = 1024
)

// threadKey is a Call-ID, or else a call's serial, or else a pair of ports.
type threadKey struct {
	id     string
	serial uint64
	ports  [2]netip.AddrPort
}

// unplacedGaps is the key of the gaps that interrupt no known call.
var unplacedGaps = threadKey{serial: math.MaxUint64}

func keyOf(call *model.Call, at *model.Place) threadKey {
	switch {
	case call.ID != "":
		return threadKey{id: call.ID}
	case call.Serial != 0:
		return threadKey{serial: call.Serial}
	}
	return between(at.Src, at.Dst)
}

func between(a, b netip.AddrPort) threadKey {
	if b.Compare(a) < 0 {
		a, b = b, a
	}
	return threadKey{ports: [2]netip.AddrPort{a, b}}
}

func hostsOf(at *model.Place) [2]netip.Addr {
	a, b := at.Src.Addr(), at.Dst.Addr()
	if b.Less(a) {
		a, b = b, a
	}
	return [2]netip.Addr{a, b}
}

// thread is the arrows of one call that no ladder has shown yet.
type thread struct {
	key    threadKey
	call   *model.Call
	arrows []*Arrow
	bursts map[flow]*burst
	// lastDigest identifies the message of the last arrow.
	lastDigest uint64
	// poc says that a session may claim the thread, and open that its dialog or
	// INVITE is still going on.
	poc, open bool
	accepted  bool

	// touched orders threads by their last message, even without times.
	touched uint64
	active  clock.Time
	queue   *list.List
	entry   *list.Element
}

// flow is the RTP of one source on one hop.
type flow struct {
	src, dst netip.AddrPort
	ssrc     uint32
}

type burst struct {
	*Arrow
	// closing is set once the floor is given up. Late packets still belong to it.
	closing bool
}

// arrow returns nil for a packet that only extends a burst.
func (t *thread) arrow(e *model.Event) *Arrow {
	t.poc = t.poc || e.PoC
	switch e.Protocol {
	case model.RTP:
		return t.extendBurst(e)
	case model.Floor:
		for _, m := range e.Floor {
			t.splitBursts(m.Turn)
		}
		return floorArrow(e)
	case model.MSRP:
		a := newArrow(Discrete, e)
		a.Detail = clip(e.MSRP, maxWord)
		return a
	case model.SIP:
		t.noteProgress(e.SIP.Progress)
		return sipArrow(e)
	}
	return newArrow(Request, e)
}

// add appends a, or folds it into the arrow before it if it repeats that one.
func (t *thread) add(a *Arrow, digest uint64) bool {
	if n := len(t.arrows); n > 0 && a.Repeat && digest == t.lastDigest {
		if last := t.arrows[n-1]; last.Src == a.Src && last.Dst == a.Dst {
			last.Count, last.Last = last.Count+1, a.Place
			return false
		}
	}
	a.hints.call, t.lastDigest = t.call, digest
	t.arrows = append(t.arrows, a)
	return true
}

// extendBurst folds an RTP packet into its burst, or else starts one and returns it.
func (t *thread) extendBurst(e *model.Event) *Arrow {
	key := flow{src: e.Src, dst: e.Dst, ssrc: e.RTP.SSRC}
	if b := t.bursts[key]; b != nil {
		if gap := e.Time.Sub(b.Last.Time); gap <= closingBurstGap || gap <= burstGap && !b.closing {
			b.Count, b.Last = b.Count+1, e.Place
			return nil
		}
	}
	// The cap keeps a source that changes its SSRC from growing the map.
	if t.bursts == nil || len(t.bursts) >= 64 {
		t.bursts = map[flow]*burst{}
	}
	a := newArrow(Media, e)
	a.Repeat = false
	t.bursts[key] = &burst{Arrow: a}
	return a
}

// splitBursts makes the RTP of the next talk burst start an arrow of its own.
func (t *thread) splitBursts(turn model.Turn) {
	for key, b := range t.bursts {
		switch {
		case turn == model.FloorFreed:
			b.closing = true
		case turn == model.FloorGiven && b.closing:
			delete(t.bursts, key)
		}
	}
}

func (t *thread) noteProgress(p model.Progress) {
	switch p {
	case model.Inviting:
		t.open = true
	case model.Accepted:
		t.open, t.accepted = true, true
	case model.Refused:
		t.open = t.accepted
	case model.HungUp:
		t.open, t.accepted = false, false
	}
}

// find returns the arrow that shows the message at a place, or nil.
func (t *thread) find(at *model.Place) *Arrow {
	i, found := slices.BinarySearchFunc(t.arrows, at.Seq, bySeq)
	if found {
		return t.arrows[i]
	}
	for _, a := range slices.Backward(t.arrows[max(i-maxFoldSearch, 0):i]) {
		if a.Last.Seq >= at.Seq && a.Src == at.Src && a.Dst == at.Dst {
			return a
		}
	}
	return nil
}

func bySeq(a *Arrow, seq uint64) int { return cmp.Compare(a.Seq, seq) }

// countInSession returns how many arrows belong to s. The call of a pre-established
// session goes on, so s has only those before the next sign of a new session.
func (t *thread) countInSession(s *model.Session) int {
	if s.Setup != model.PreEstablished || s.End.IsZero() {
		return len(t.arrows)
	}
	for i, a := range t.arrows {
		if a.Time.After(s.End) && !a.Repeat && a.hints.opens {
			return i
		}
	}
	return len(t.arrows)
}
