package engine

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// maxPlans bounds the cache against input made to have ever new shapes.
const maxPlans = 4096

// shape is all that a rule's On and Profiles can ask about a message.
type shape struct {
	headers decode.HeaderSet
	// parts has the kinds of part that are present, and faultyParts those with a fault.
	parts, faultyParts decode.PartKind
	kind               rules.Messages
	method             sipmsg.Method
	faulty             bool
	profiles           model.Profiles
}

// plan lists the rules that apply to one shape, by when they run.
type plan struct {
	alone []*rules.Rule
	// ofProfiles also need no state, but are for profiles that only the call may show.
	ofProfiles []*rules.Rule
	tracked    [rules.Resent + 1][]*rules.Rule
}

func shapeOf(m *decode.Message) shape {
	s := shape{headers: m.Has, profiles: m.Profiles, kind: kindOf(m), method: m.Method, faulty: len(m.Faults)+len(m.FloorFaults) > 0}
	if m.Protocol == model.MSRP {
		s.faulty = len(m.MSRP.Faults) > 0
	}
	for i := range m.Parts {
		s.parts |= m.Parts[i].Kind
		if m.Parts[i].Faulty {
			s.faultyParts |= m.Parts[i].Kind
		}
	}
	return s
}

func kindOf(m *decode.Message) rules.Messages {
	switch {
	case m.Protocol == model.Floor:
		return rules.FloorPackets | rules.FloorDatagrams
	case m.Protocol == model.MSRP:
		return rules.MSRPFrames
	case m.Protocol == model.Gap:
		return rules.Gaps
	case m.Protocol != model.SIP:
		return 0
	case m.IsRequest():
		return rules.Requests
	case m.Status == decode.BadStartLine:
		return rules.BadStartLine
	case m.Status == 100:
		return rules.Trying
	case m.IsProvisional():
		return rules.Provisional
	case m.IsSuccess():
		return rules.Success
	}
	return rules.Failure
}

func (s shape) triggers(on *rules.On) bool {
	switch {
	case on.Messages&s.kind == 0 && (on.Messages != 0 || on.Part == 0):
	case on.Methods != nil && !slices.Contains(on.Methods, s.method):
	case on.With != nil && !s.headers.Meets(decode.Headers(on.With...)):
	case on.Without != nil && decode.Headers(on.Without...).Without(s.headers) == decode.HeaderSet{}:
	case on.Part == 0:
		return s.faulty || !on.Faulty
	case on.Faulty:
		return on.Part&s.faultyParts != 0
	default:
		return on.Part&s.parts != 0
	}
	return false
}

// planner finds plans. Each goroutine has its own.
type planner struct {
	rules []*rules.Rule
	plans map[shape]*plan
}

func (p *planner) planFor(m *decode.Message) *plan {
	s := shapeOf(m)
	if known := p.plans[s]; known != nil {
		return known
	}
	made := new(plan)
	for _, r := range p.rules {
		switch {
		case !s.triggers(&r.On):
		case r.On.Tracked != 0:
			made.tracked[r.On.Tracked] = append(made.tracked[r.On.Tracked], r)
		case !r.AppliesTo(s.profiles):
			made.ofProfiles = append(made.ofProfiles, r)
		default:
			made.alone = append(made.alone, r)
		}
	}
	made.alone, made.ofProfiles = rules.Batch(made.alone), rules.Batch(made.ofProfiles)
	for i, list := range made.tracked {
		made.tracked[i] = rules.Batch(list)
	}
	if p.plans == nil || len(p.plans) == maxPlans {
		p.plans = map[shape]*plan{}
	}
	p.plans[s] = made
	return made
}
