package ladder

import (
	"cmp"
	"container/list"
	"net/netip"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

const (
	// finishedWait is how long a finished call waits for retransmissions, and for the
	// findings about what did not come in time.
	finishedWait = clock.TransactionTimeout + 4*time.Second
	// silentWait is how long a silent call that is not finished waits, and one that
	// a PoC session may yet claim. It outlasts the tracker's own wait.
	silentWait = 4*time.Hour + 2*finishedWait

	// arrowCost is about how many bytes an arrow or a finding takes while it waits,
	// with its texts and its share of a thread.
	arrowCost = 768
	// maxUnplacedGaps is the length of a ladder of gaps.
	maxUnplacedGaps = 100
	// maxMediaPaired bounds the search for a session's unannounced floor control.
	maxMediaPaired = 64
)

// Builder turns the results of one capture into ladders, and hands each over as
// soon as nothing more can be added to it.
type Builder struct {
	// Names returns what the config calls a host, or "". It may be nil.
	Names func(netip.AddrPort) string
	// Memory is in MiB, or 0 for the default. The arrows that wait get a sixteenth.
	Memory int
	// KeepData fills in Arrow.Data and Arrow.Decoded.
	KeepData bool
	Emit     func(*Ladder)

	clock   clock.Clock
	threads map[threadKey]*thread
	// latest has the thread that last used a pair of hosts.
	latest map[[2]netip.Addr]*thread
	// finished and waiting hold the threads, the longest silent first.
	finished, waiting list.List
	ended             []endedSession
	held, limit       int
	touches           uint64
}

type endedSession struct {
	*model.Session
	// active is when its last message came.
	active clock.Time
}

// Sink returns where the capture's results go. Call it once, and Flush at the end.
func (b *Builder) Sink() model.Sink {
	b.threads, b.latest = map[threadKey]*thread{}, map[[2]netip.Addr]*thread{}
	b.limit = cmp.Or(b.limit, b.Memory<<16, model.DefaultMemory<<16)
	return model.Sink{Event: b.event, Finding: b.finding, Session: b.session, BareEvents: !b.KeepData}
}

func (b *Builder) event(e model.Event) {
	b.clock.Set(e.Time)
	b.release()
	t := b.thread(keyOf(&e.Call, &e.Place), &e.Call)
	a := t.arrow(&e)
	if a != nil && t.add(a, e.Digest) {
		if b.KeepData {
			a.keep(&e)
		}
		b.held += cost(a)
		b.latest[hostsOf(&e.Place)] = t
	}
	b.touch(t)
}

func cost(a *Arrow) int {
	size := arrowCost*(1+len(a.Findings)) + len(a.Data)
	for _, line := range a.Decoded {
		size += len(line)
	}
	return size
}

func (b *Builder) thread(key threadKey, call *model.Call) *thread {
	t := b.threads[key]
	if t == nil {
		t = &thread{key: key}
		if call.ID != "" {
			t.call = new(*call)
		}
		b.threads[key] = t
	}
	return t
}

func (b *Builder) touch(t *thread) {
	queue := &b.finished
	if t.poc || t.open {
		queue = &b.waiting
	}
	b.touches++
	t.active, t.touched = b.clock.Now(), b.touches
	if t.queue == queue {
		queue.MoveToBack(t.entry)
		return
	}
	if t.queue != nil {
		t.queue.Remove(t.entry)
	}
	t.queue, t.entry = queue, queue.PushBack(t)
}

func (b *Builder) finding(f model.Finding) {
	b.held += arrowCost
	nearest := b.latest[hostsOf(&f.Place)]
	for _, t := range []*thread{b.threads[keyOf(&f.Call, &f.Place)], nearest} {
		if t == nil {
			continue
		}
		if a := t.find(&f.Place); a != nil {
			a.Findings = append(a.Findings, f)
			return
		}
	}
	b.addAbsent(&f, nearest)
}

// addAbsent gives a finding an arrow of its own. A gap has no call: it is drawn
// among the traffic that it interrupts, or else with other such gaps.
func (b *Builder) addAbsent(f *model.Finding, t *thread) {
	a := &Arrow{Kind: Absent, Place: f.Place, Last: f.Place, Count: 1, Label: f.Title, Findings: []model.Finding{*f}}
	switch {
	case f.Call != model.Call{}:
		t = b.thread(keyOf(&f.Call, &f.Place), &f.Call)
		if !f.IsAboutTrouble() {
			a.Detail = "shown earlier"
		}
		a.hints.call = t.call
		b.touch(t)
	case t == nil:
		t = b.threads[unplacedGaps]
		if t != nil && len(t.arrows) >= maxUnplacedGaps {
			b.emit(b.takeThread(t))
		}
		t = b.thread(unplacedGaps, &f.Call)
		b.touch(t)
	}
	i, _ := slices.BinarySearchFunc(t.arrows, a.Seq, bySeq)
	t.arrows, t.lastDigest = slices.Insert(t.arrows, i, a), 0
	b.held += arrowCost
	b.release()
}

func (b *Builder) session(s model.Session) {
	ended := endedSession{Session: &s}
	for _, t := range b.threadsOf(&s) {
		ended.active = max(ended.active, t.active)
	}
	b.ended = append(b.ended, ended)
}

// threadsOf returns the threads of a session's calls, and those of its floor
// control that no SDP had announced.
func (b *Builder) threadsOf(s *model.Session) (threads []*thread) {
	seen := map[*thread]bool{nil: true}
	add := func(key threadKey) {
		if t := b.threads[key]; !seen[t] {
			seen[t], threads = true, append(threads, t)
		}
	}
	for i := range s.Calls {
		add(keyOf(&s.Calls[i], &s.First))
	}
	add(between(s.First.Src, s.First.Dst))
	var media []netip.AddrPort
	for _, host := range s.Hosts {
		media = append(media, host.Media...)
	}
	media = media[:min(len(media), maxMediaPaired)]
	for i, x := range media {
		for _, y := range media[:i] {
			add(between(x, y))
		}
	}
	return threads
}

// release emits what has waited long enough, and what memory no longer allows.
func (b *Builder) release() {
	now := b.clock.Now()
	for len(b.ended) > 0 && (now-b.ended[0].active > finishedWait || b.held > b.limit) {
		b.emit(b.takeSession())
	}
	for t := front(&b.finished); t != nil && now-t.active > finishedWait; t = front(&b.finished) {
		b.emit(b.takeThread(t))
	}
	for t := front(&b.waiting); t != nil && now-t.active > silentWait; t = front(&b.waiting) {
		b.emit(b.takeThread(t))
	}
	for b.held > b.limit {
		t := front(&b.finished)
		if other := front(&b.waiting); t == nil || other != nil && other.touched < t.touched {
			t = other
		}
		l := b.takeThread(t)
		l.Notes = append(l.Notes, "Drawn early to bound memory: any later messages of this call are in another ladder.")
		b.emit(l)
	}
}

func front(queue *list.List) *thread {
	if queue.Len() == 0 {
		return nil
	}
	return queue.Front().Value.(*thread)
}

// Flush emits all that is left.
func (b *Builder) Flush() {
	for len(b.ended) > 0 {
		b.emit(b.takeSession())
	}
	for _, queue := range []*list.List{&b.waiting, &b.finished} {
		for queue.Len() > 0 {
			b.emit(b.takeThread(front(queue)))
		}
	}
}

func byFrame(x, y *Arrow) int {
	return cmp.Or(cmp.Compare(x.Input, y.Input), cmp.Compare(x.Frame, y.Frame), cmp.Compare(x.Seq, y.Seq))
}

func (b *Builder) takeSession() *Ladder {
	s := b.ended[0].Session
	b.ended[0], b.ended = endedSession{}, b.ended[1:]
	l := &Ladder{Session: s}
	for _, t := range b.threadsOf(s) {
		l.Arrows = append(l.Arrows, b.take(t, t.countInSession(s))...)
	}
	return l
}

func (b *Builder) takeThread(t *thread) *Ladder { return &Ladder{Arrows: b.take(t, len(t.arrows))} }

// take removes the first n arrows of t, and forgets a thread that has no more.
func (b *Builder) take(t *thread, n int) []*Arrow {
	taken := t.arrows[:n]
	t.arrows = slices.Clone(t.arrows[n:])
	for _, a := range taken {
		b.held -= cost(a)
		if hosts := hostsOf(&a.Place); b.latest[hosts] == t {
			delete(b.latest, hosts)
		}
	}
	for key, burst := range t.bursts {
		if n > 0 && burst.Seq <= taken[n-1].Seq {
			delete(t.bursts, key)
		}
	}
	if len(t.arrows) == 0 {
		delete(b.threads, t.key)
		t.queue.Remove(t.entry)
	}
	return taken
}

// emit completes l. A session has no arrows if a filter has dropped them all.
func (b *Builder) emit(l *Ladder) {
	if len(l.Arrows) == 0 {
		return
	}
	// A gap may be reported long after its frame, when the wait for the rest ends.
	slices.SortFunc(l.Arrows, byFrame)
	seen := map[*model.Call]bool{nil: true}
	for _, a := range l.Arrows {
		if call := a.hints.call; !seen[call] {
			seen[call], l.Calls = true, append(l.Calls, *call)
		}
	}
	l.arrange(b.Names)
	b.Emit(l)
}
