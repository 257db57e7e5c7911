package rules

import (
	"reflect"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
)

// Batch joins the rules that a Runner would call on the same occasions into one
// that calls them all, so that it tests their conditions and fills in their
// context once. The result is only for running, and its order is not the list's.
func Batch(list []*Rule) []*Rule {
	type occasion struct {
		check    reflect.Type
		profiles model.Profiles
		part     decode.PartKind
		faulty   bool
	}
	var groups [][]*Rule
	index := map[occasion]int{}
	for _, r := range list {
		o := occasion{reflect.TypeOf(r.Check), r.Profiles, r.On.Part, r.On.Faulty && r.On.Part != 0}
		if i, known := index[o]; known {
			groups[i] = append(groups[i], r)
			continue
		}
		index[o] = len(groups)
		groups = append(groups, []*Rule{r})
	}
	var batches []*Rule
	for _, group := range groups {
		if check := joinChecks(group); check != nil && len(group) > 1 {
			batch := *group[0]
			batch.Check = check
			group = []*Rule{&batch}
		}
		batches = append(batches, group...)
	}
	return batches
}

// joinChecks returns nil for the kinds of check that are too few to gain by it.
func joinChecks(group []*Rule) Check {
	switch group[0].Check.(type) {
	case MessageCheck:
		return join[MessageCheck](group)
	case PartCheck:
		return join[PartCheck](group)
	case PacketCheck:
		return join[PacketCheck](group)
	case DialogCheck:
		return join[DialogCheck](group)
	case DialogPartCheck:
		return join[DialogPartCheck](group)
	case AnswerCheck:
		return join[AnswerCheck](group)
	case SessionCheck:
		return join[SessionCheck](group)
	}
	return nil
}

func join[F ~func(C), C interface{ reporter() *Reporter }](group []*Rule) F {
	type call struct {
		rule  *Rule
		check F
	}
	calls := make([]call, len(group))
	for i, r := range group {
		calls[i].rule = r
		calls[i].check, _ = r.Check.(F)
	}
	return func(context C) {
		reporter := context.reporter()
		for _, c := range calls {
			reporter.Rule = c.rule
			c.check(context)
		}
	}
}

func (c *Reporter) reporter() *Reporter { return c }
