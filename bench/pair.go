package main

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"time"
)

const (
	// rotation is how many different messages a pair goes through, so that the
	// branch predictor cannot learn one.
	rotation = 1000
	// turnLength is long enough for a side to pay for its own garbage.
	turnLength = 20 * time.Millisecond
	// lapLength is long enough to hide the cost of reading the clock.
	lapLength  = time.Millisecond
	leastTurns = 5
)

// side is one implementation's part in a pair.
type side struct {
	// work handles message i. Only this is timed.
	work func(i int) error
	// result lists the values that the last work gave.
	result func() values
}

// values holds one line for each thing that was decoded or encoded.
type values []string

func (v *values) add(fields ...any) { *v = append(*v, fmt.Sprintln(fields...)) }

// pair is the same work done by pocwire and by a peer.
type pair struct {
	name, peer string
	target     float64 // how many times faster pocwire should be, or 0
	sides      func(inputs [][]byte) (ours, theirs side)
	input      func(d dice) []byte
}

const (
	decodeName = "decode an INVITE"
	splitName  = "split an INVITE"
)

var pairs = []pair{
	{decodeName, "sipgo", 5, decodeInvite, invite},
	{splitName, "sipgo", 12, splitInvite, invite},
	{splitName, "sipgo, header parsers off", 0, splitInviteOnly, invite},
	{"encode an INVITE", "sipgo", 4, encodeInvite, invite},
	{"encode an INVITE", "sipgo, to a new string", 0, encodeInviteToString, invite},
	{"encode an INVITE through a Message", "sipgo", 0, buildInvite, invite},
	{"parse a PoC 2 SDP", "pion/sdp", 6, parseSDP, poc2SDP},
	{"decode a Taken", "pion/rtcp", 5, decodeTaken, taken},
	{"parse ten recipients", "encoding/xml", 15, parseList, tenRecipients},
	{"decode an MCPTT Taken", "pion/rtcp", 0, decodeMCPTTTaken, mcpttTaken},
	{"parse an mcptt-info body", "encoding/xml", 0, parseMCPTTInfo, mcpttInfo},
}

func generate(input func(dice) []byte) [][]byte {
	d, inputs := newDice(), make([][]byte, rotation)
	for i := range inputs {
		inputs[i] = input(d)
	}
	return inputs
}

// agree checks that both sides get the same values from every message.
func agree(ours, theirs side) error {
	for i := range rotation {
		if err := ours.work(i); err != nil {
			return fmt.Errorf("message %d: pocwire: %w", i, err)
		}
		if err := theirs.work(i); err != nil {
			return fmt.Errorf("message %d: peer: %w", i, err)
		}
		if a, b := ours.result(), theirs.result(); len(a) == 0 || !slices.Equal(a, b) {
			return fmt.Errorf("message %d: pocwire got\n%q\nbut the peer got\n%q", i, a, b)
		}
	}
	return nil
}

// pass goes once through the messages, which agree has shown to give no error.
func (s side) pass() {
	for i := range rotation {
		_ = s.work(i)
	}
}

// cost is the nanoseconds and allocations that one message takes.
type cost struct {
	turns       []float64 // the mean of each turn, garbage collection included
	fastest     float64   // in the fastest lap, which neither noise nor a collection hit
	allocations float64
}

func (c cost) String() string {
	return fmt.Sprintf("%.0f ns, %.0f allocations", median(c.turns), c.allocations)
}

func median(xs []float64) float64 { return slices.Sorted(slices.Values(xs))[len(xs)/2] }

// over returns how many times as long c takes as other. Comparing turns that ran
// next to each other cancels changes in the machine's speed.
func (c cost) over(other cost) float64 {
	ratios := make([]float64, len(c.turns))
	for i := range ratios {
		ratios[i] = c.turns[i] / other.turns[i]
	}
	return median(ratios)
}

// timed makes passes through the messages, and returns the cost of one message.
func (s side) timed(passes int) float64 {
	start := clock()
	for range passes {
		s.pass()
	}
	return float64(clock()-start) / float64(passes*rotation)
}

// turn works for about turnLength, and returns a message's mean cost in all of
// that and in the fastest lap.
func (s side) turn() (mean, fastest float64) {
	// The first pass also refills the caches after the other side's turn.
	passes := 1 + int(float64(lapLength)/max(s.timed(1)*rotation, float64(time.Microsecond)))
	var laps []float64
	for start := clock(); len(laps) == 0 || clock()-start < turnLength; {
		laps = append(laps, s.timed(passes))
	}
	for _, lap := range laps {
		mean += lap / float64(len(laps))
	}
	return mean, slices.Min(laps)
}

// race gives the sides turns, one after the other, so that noise hits them alike.
func race(duration time.Duration, sides ...side) []cost {
	runtime.LockOSThread() // for clock
	defer runtime.UnlockOSThread()
	means, fastest := make([][]float64, len(sides)), make([][]float64, len(sides))
	for start := time.Now(); len(means[0]) < leastTurns || time.Since(start) < duration; {
		for i, s := range sides {
			mean, best := s.turn()
			means[i], fastest[i] = append(means[i], mean), append(fastest[i], best)
		}
	}
	costs := make([]cost, len(sides))
	for i, turns := range means {
		costs[i] = cost{turns, slices.Min(fastest[i]), sides[i].allocations()}
	}
	return costs
}

func (s side) allocations() float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	s.pass()
	runtime.ReadMemStats(&after)
	return float64(after.Mallocs-before.Mallocs) / rotation
}

func printPairs(o *options) error {
	wanted := slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return !o.wants(p.name) })
	if len(wanted) == 0 {
		return nil
	}
	fmt.Printf("\nOne message, by %s:\n", clockName)
	printHeading("work", "bytes", "pocwire", "peer", "its cost", "faster by", "in the fastest laps", "target")
	for _, p := range wanted {
		inputs := generate(p.input)
		ours, theirs := p.sides(inputs)
		if err := agree(ours, theirs); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		c := race(o.duration, ours, theirs)
		ratio := c[1].over(c[0])
		printRow(p.name, fmt.Sprint(len(slices.Concat(inputs...))/rotation), c[0].String(), p.peer, c[1].String(),
			times(ratio), times(c[1].fastest/c[0].fastest), verdict(p.target, ratio >= p.target))
	}
	if o.wants(decodeName) || o.wants(splitName) {
		printLineFloor(o.duration)
	}
	return nil
}

func printLineFloor(duration time.Duration) {
	inputs := generate(invite)
	floor := side{work: func(i int) error {
		for rest, found := inputs[i], true; found; {
			_, rest, found = bytes.Cut(rest, []byte{'\n'})
		}
		return nil
	}}
	split, _ := splitInvite(inputs)
	decode, _ := decodeInvite(inputs)
	c := race(duration, floor, split, decode)
	fmt.Printf("\nFinding the line ends of an INVITE takes %.0f ns. Splitting it takes %s as long, and decoding it %s.\n",
		median(c[0].turns), times(c[1].over(c[0])), times(c[2].over(c[0])))
}
