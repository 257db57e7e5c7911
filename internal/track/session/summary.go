package session

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

const requestTerminated = 487

func (s *Session) summary() model.Session {
	out := model.Session{
		First: s.first, End: s.last, Calls: s.calls.items, Type: s.kind, AnswerMode: s.answerMode(),
		Flow: s.flow(), Outcome: s.outcome(), Hosts: s.hosts.items, BurstsOmitted: s.burstsOmitted,
	}
	if s.release != 0 {
		out.Release = strconv.Itoa(int(s.release/10)) + "." + strconv.Itoa(int(s.release%10))
	}
	if s.setup == PreEstablished {
		out.Setup = "pre-established"
	} else if s.origin != nil {
		out.Setup = "on-demand"
	}
	switch {
	case s.unconfirmed:
		out.AnswerState = "unconfirmed"
	case s.accepted && s.origin != nil && !s.idle():
		out.AnswerState = "confirmed"
	}
	if s.accepted {
		out.SetupTime = s.setupTime
	} else if out.Outcome == "rejected" {
		out.Status = s.status
	}
	out.Parties = slices.Grow(out.Parties, len(s.parties.items))
	for _, p := range s.parties.items {
		out.Parties = append(out.Parties, p.Party)
	}
	slices.SortFunc(s.bursts, func(a, b *burst) int { return cmp.Compare(a.First.Seq, b.First.Seq) })
	for _, b := range s.bursts {
		if out.Bursts = append(out.Bursts, b.Burst); b.asked {
			out.GrantTimes = append(out.GrantTimes, b.wait)
		}
	}
	return out
}

func (s *Session) outcome() string {
	switch {
	case s.accepted && s.timedOut && (s.members == 0 || len(s.calls.items) == 0):
		return ""
	case s.accepted && s.members == 0:
		return "completed"
	case s.accepted:
		return "in-progress"
	case s.status == requestTerminated:
		return "cancelled"
	case s.status != 0 || s.declined:
		return "rejected"
	case s.members == 0 || s.overdue:
		return "unanswered"
	}
	return "in-progress"
}

// answerMode goes by what the invited side did where no header says.
func (s *Session) answerMode() string {
	switch {
	case s.mode != "":
		return s.mode
	case !s.invites && !s.terminating:
		return ""
	case s.rang:
		return manual
	case s.accepted && (s.terminating || !s.origin.isList()) || s.unconfirmed:
		return automatic
	}
	return ""
}

func (inv *Invitation) isList() bool { return inv == nil || inv.list != nil }

// idle reports whether this is the record of a pre-established session itself.
func (s *Session) idle() bool {
	return s.setup == PreEstablished && s.origin != nil && !s.terminating && s.origin.Exchange.Method == sipmsg.MethodInvite && !s.invites
}

// flow names the call flow of the OMA PoC Control Plane that the session follows.
func (s *Session) flow() string {
	switch {
	case s.idle():
		return "pre-established session, no PoC session"
	case s.setup == PreEstablished && s.origin != nil && s.origin.Exchange.Method == sipmsg.MethodRefer:
		return s.originatingFlow()
	case s.setup == PreEstablished && s.terminating:
		return s.terminatingFlow()
	case s.origin == nil:
		return ""
	case s.terminating:
		return s.onDemandFlow()
	case s.rejoined:
		return "F.6.2 rejoining a group session"
	case s.kind == chat:
		return "F.7.2 joining a chat group"
	}
	return "originating on demand"
}

func (s *Session) originatingFlow() string {
	switch {
	case s.unconfirmed:
		return "F.3.6 originating, automatic answer, unconfirmed"
	case !s.accepted || s.origin.group && s.origin.list == nil:
		return "F.3 originating"
	case !s.rang:
		return "F.3.2 originating, automatic answer, confirmed"
	case s.kind == adHoc:
		// Nothing else on the wire tells F.3.1 from F.3.4.
		return "F.3.1 originating, confirmed"
	}
	return "F.3.4 originating, manual answer, confirmed"
}

func (s *Session) terminatingFlow() string {
	switch mode := s.answerMode(); {
	case s.unconfirmed || s.origin == nil && mode == manualOverride:
		return "F.3.7 terminating, automatic answer, unconfirmed"
	case mode == manual:
		return "F.3.5 terminating, manual answer, confirmed"
	case !s.accepted:
		return "F.3 terminating"
	}
	return "F.3.3 terminating, automatic answer, confirmed"
}

// onDemandFlow names a terminating flow. Those of PoC 2 are known by subject only.
func (s *Session) onDemandFlow() string {
	switch mode, second := s.answerMode(), s.release >= 20; {
	case mode == "":
		return "F.5 terminating on demand"
	case mode == manual && second:
		return "F.5 terminating on demand, manual answer, PoC 2"
	case mode == manual:
		return "F.5.1 terminating on demand, manual answer"
	case second:
		return "F.5 terminating on demand, automatic answer, PoC 2"
	}
	return "F.5 terminating on demand, automatic answer"
}
