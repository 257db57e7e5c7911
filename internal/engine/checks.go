package engine

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decoded"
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
	call(c, cs.message)
	for _, r := range cs.parts {
		c.Rule, c.MissedBytes = r, false
		for i := range c.Parts {
			if p := &c.Parts[i]; p.Kind&r.On.Part != 0 && (p.Faulty || !r.On.Faulty) {
				c.Part = p
				r.Check(c)
			}
		}
	}
	if len(cs.packets) > 0 {
		for i := range c.Packets {
			c.Packet = &c.Packets[i]
			call(c, cs.packets)
		}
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
	pure []pureChecks
}

// pureChecks are rules that read the same text and nothing else: the rows of some
// headers or, if there are none, one session description.
type pureChecks struct {
	headers decoded.HeaderSet
	rules   []*rules.Rule
	// key stands for the rules.
	key decoded.Hash
}

// passed remembers which pure checks lately found nothing in which text.
type passed [4096]decoded.Hash

func (a *aloneChecks) add(r *rules.Rule) {
	if !r.On.Pure || r.On.Faulty {
		a.checks.add(r)
		return
	}
	var headers decoded.HeaderSet
	if r.On.Part == 0 {
		headers = decoded.Headers(r.On.With...)
	}
	i := slices.IndexFunc(a.pure, func(p pureChecks) bool { return p.headers == headers })
	if i < 0 {
		i, a.pure = len(a.pure), append(a.pure, pureChecks{headers: headers})
	}
	p := &a.pure[i]
	p.rules, p.key = append(p.rules, r), p.key.With(decoded.Sum([]byte(r.ID)))
}

func (a *aloneChecks) run(c *rules.Context, memory *passed) {
	a.checks.run(c)
	for i := range a.pure {
		pure := &a.pure[i]
		if pure.headers != (decoded.HeaderSet{}) {
			pure.run(c, memory, c.SumRows(pure.headers), len(c.Faults) > 0)
			continue
		}
		for k := range c.Parts {
			if p := &c.Parts[k]; p.Kind == decoded.SDP {
				c.Part = p
				pure.run(c, memory, p.Hash, p.Faulty)
			}
		}
	}
}

// run skips a text that has passed. Rules keep quiet about much that is faulty,
// so nothing is learnt from such a text.
func (p *pureChecks) run(c *rules.Context, memory *passed, text decoded.Hash, faulty bool) {
	if faulty || text == 0 {
		call(c, p.rules)
		return
	}
	key := p.key.With(text)
	slot := &memory[key%decoded.Hash(len(memory))]
	if *slot == key {
		return
	}
	before := len(c.Drafts)
	if call(c, p.rules); len(c.Drafts) == before {
		*slot = key
	}
}
