// Package engine runs the rules over the messages of one capture.
//
// Each message passes two stages. The first decodes it and runs the rules that
// need nothing else; any goroutine can do that. The second tracks state and runs
// the other rules, one message at a time in capture order.
package engine

import (
	"cmp"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/track/network"
	"github.com/pocwire/pocwire/internal/track/registration"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// Options are the user's choices.
type Options struct {
	// Enabled chooses rules by ID. Nil enables all.
	Enabled func(id string) bool
	// Severities overrides the severity of rules, by ID.
	Severities map[string]model.Severity
	// Strict reports every proven breach of the grammar or a MUST as an error.
	Strict bool
	// Release is assumed for PoC traffic without a release token: 10 for 1.0.
	Release uint8
	// Memory is how many MiB the check may take, or 0 for model.DefaultMemory.
	Memory int
	// Recover makes a panic cost only the message at hand, which Counts then names.
	// Tests and fuzz targets leave it unset, and so see the panic.
	Recover bool
	// Mask, if set, may rewrite a finding while the text of its message is at hand.
	Mask func(f *model.Finding, message []byte)
	// Complete says that the capture has both directions and that nothing follows
	// it, so that Close reports every answer which is still owed.
	Complete bool
}

// Counts is what the engine saw of one input.
type Counts struct {
	SIPMessages, FloorMessages, MSRPFrames, Bodies int
	// OverLimit counts the messages and the tracked state that were refused or
	// dropped because of a limit.
	OverLimit int
	// Exceeded names those limits.
	Exceeded []string
	// Lost counts the requests that the capture evidently lost, and LossEstimate
	// says what share of its packets that suggests.
	Lost         int
	LossEstimate string
	// Panics counts the messages that were lost to a panic, and Err describes the first.
	Panics int
	Err    error
	// Gaps counts the gaps by their cause.
	Gaps [model.SkipCount]int
}

// Engine checks one capture. It is not safe for concurrent use; see Pipeline.
type Engine struct {
	options      Options
	sink         model.Sink
	enabled      []*rules.Rule
	expiry       [sip.ExpiryCount][]*rules.Rule
	troubleRules []*rules.Rule

	clock   clock.Clock
	tracker *sip.Tracker
	network *network.Tracker
	// Something may expire while a message is being followed, so overdue has drafts of its own.
	runner, overdue *rules.Runner
	// faulty has the faults of recent messages that no tracker follows, and each
	// sender's recent faults of grammar.
	faulty *clock.Recent[decode.Hash, struct{}]
	user   userPlane
	causes causes
	counts []Counts
	input  int
	seq    uint64

	// frame is the highest that the input has had.
	frame int

	copies   copies
	disorder disorder
	loss     loss

	registrations *registration.Tracker

	judge *judge
	item  item
}

// New returns an engine that sends its results to sink.
func New(options Options, sink model.Sink) *Engine {
	e := &Engine{options: options, sink: sink}
	all := catalog.All()
	for i := range all {
		if options.Enabled == nil || options.Enabled(all[i].ID) {
			for _, r := range all[i].Split() {
				e.file(r)
			}
		}
	}
	capacity := sip.CapacityOf(cmp.Or(options.Memory, model.DefaultMemory))
	e.tracker = sip.New(capacity, e.expired)
	e.runner, e.overdue = rules.NewRunner(options.Release), rules.NewRunner(options.Release)
	e.runner.Dialog.Tracker, e.overdue.Expiry.Tracker = e.tracker, e.tracker
	e.network = network.New(capacity, e.tracker)
	e.runner.Dialog.Network = e.network
	e.faulty = clock.NewRecent[decode.Hash, struct{}](sip.Timeout, capacity.Transactions)
	e.causes = causes{most: capacity.Transactions, emit: sink.Finding}
	e.judge = e.newJudge()
	e.startUserPlane(capacity)
	e.startOutcomes(capacity)
	return e
}

// file puts a rule with those that run at the same time.
func (e *Engine) file(r *rules.Rule) {
	_, onTrouble := r.Check.(rules.TroubleCheck)
	switch {
	case e.user.add(r):
	case onTrouble:
		e.troubleRules = append(e.troubleRules, r)
	case r.On.Expiry != 0:
		e.expiry[r.On.Expiry] = append(e.expiry[r.On.Expiry], r)
	default:
		e.enabled = append(e.enabled, r)
	}
}

// Check handles the next message of the capture. It keeps no view into m.
func (e *Engine) Check(m *model.Message) {
	if e.judge.memo.Full() {
		e.judge.memo.Reset()
	}
	e.judge.examine(&e.item, m)
	e.follow(&e.item)
}

// Close ends the capture, whose last frame came at end, and reports what was
// overdue by then. A zero end is the time of the last message.
func (e *Engine) Close(end time.Time) {
	e.finish(func() { e.advance(end) })
	if e.options.Complete {
		e.tracker.Complete, e.user.floors.Complete, e.user.sessions.Complete = true, true, true
	}
	e.finish(e.user.floors.Close)
	e.finish(e.user.media.Close)
	e.finish(e.user.sessions.Close)
	e.finish(e.tracker.Close)
	e.finish(e.causes.close)
	e.finish(e.reportLoss)
	e.finish(e.closeOutcomes)
	e.countExcess(e.countsOf(e.input))
}

// SetComplete turns on Options.Complete.
func (e *Engine) SetComplete() { e.options.Complete = true }

// Counts returns what was seen of one input.
func (e *Engine) Counts(input int) Counts { return *e.countsOf(input) }

func (e *Engine) countsOf(input int) *Counts {
	for len(e.counts) <= input {
		e.counts = append(e.counts, Counts{})
	}
	return &e.counts[input]
}
