package engine

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
)

// checks are rules, sorted by what they are called for.
type checks struct {
	message, parts, packets []*rules.Rule
}

func (cs *checks) add(r *rules.Rule) {
	list := &cs.message
	if r.On.Part != 0 {
		list = &cs.parts
	} else if r.On.Messages == rules.FloorPackets {
		list = &cs.packets
	}
	*list = append(*list, r)
}

func (cs *checks) run(c *rules.Context) {
	// An expiry has no message, and no rules but these.
	if call(c, cs.message); len(cs.parts)+len(cs.packets) == 0 {
		return
	}
	for i := range c.Parts {
		p := &c.Parts[i]
		c.Part = p
		for _, r := range cs.parts {
			if p.Kind&r.On.Part != 0 && (p.Faulty || !r.On.Faulty) {
				c.Rule, c.MissedBytes = r, false
				r.Check(c)
			}
		}
	}
	for i := range c.Packets {
		c.Packet = &c.Packets[i]
		call(c, cs.packets)
	}
}

func call(c *rules.Context, list []*rules.Rule) {
	for _, r := range list {
		c.Rule, c.MissedBytes = r, false
		r.Check(c)
	}
}

// trackedChecks are rules of the second stage.
type trackedChecks struct{ plain, withPoC checks }

func (t *trackedChecks) add(r *rules.Rule) {
	if t.withPoC.add(r); !r.PoC {
		t.plain.add(r)
	}
}

func (t *trackedChecks) run(c *rules.Context, poc bool) {
	if poc {
		t.withPoC.run(c)
	} else {
		t.plain.run(c)
	}
}

// aloneChecks are rules that need no state.
type aloneChecks struct {
	checks
	// ofValues reads only the values of headers, and ofSDP only one description.
	ofValues, ofSDP pureChecks
	headers         decode.HeaderSet
}

// pureChecks are rules that read one text and nothing else.
type pureChecks struct {
	rules []*rules.Rule
	// key stands for the rules.
	key decode.Hash
}

// passed remembers which pure checks lately found nothing in which text.
type passed [4096]decode.Hash

func (a *aloneChecks) add(r *rules.Rule) {
	switch {
	case !r.On.Pure || r.On.Faulty:
		a.checks.add(r)
	case r.On.Part != 0:
		a.ofSDP.add(r)
	default:
		a.ofValues.add(r)
		for _, id := range r.On.With {
			a.headers.Add(id)
		}
	}
}

func (a *aloneChecks) run(c *rules.Context, memory *passed) {
	a.checks.run(c)
	if a.ofValues.rules != nil {
		a.ofValues.run(c, memory, c.SumRows(&a.headers), len(c.Faults) > 0)
	}
	for i := range c.Parts {
		if p := &c.Parts[i]; p.Kind == decode.SDP {
			c.Part = p
			a.ofSDP.run(c, memory, p.Hash, p.Faulty)
		}
	}
}

func (p *pureChecks) add(r *rules.Rule) {
	p.rules, p.key = append(p.rules, r), p.key.With(decode.Sum([]byte(r.ID)))
}

// run skips a text that has passed. Rules keep quiet about much that is faulty,
// so nothing is learnt from such a text.
func (p *pureChecks) run(c *rules.Context, memory *passed, text decode.Hash, faulty bool) {
	if faulty || text == 0 {
		call(c, p.rules)
		return
	}
	key := p.key.With(text)
	slot := &memory[key%decode.Hash(len(memory))]
	if *slot == key {
		return
	}
	before := len(c.Drafts)
	if call(c, p.rules); len(c.Drafts) == before {
		*slot = key
	}
}
