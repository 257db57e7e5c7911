package session

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

func (s *Session) summary(result model.Outcome) model.Session {
	out := model.Session{
		First: s.first, End: s.last, Calls: s.calls.items, Type: s.kind, AnswerMode: s.answerMode(),
		Flow: s.flow(), Outcome: result, Hosts: s.hosts.items, BurstsOmitted: s.burstsOmitted,
	}
	s.labels.fill(&out)
	if s.release != 0 {
		out.Release = strconv.Itoa(int(s.release/10)) + "." + strconv.Itoa(int(s.release%10))
	}
	if s.setup == model.PreEstablished {
		out.Setup = model.PreEstablished
	} else if s.origin != nil {
		out.Setup = model.OnDemand
	}
	switch {
	case s.outcome.unconfirmed:
		out.AnswerState = model.Unconfirmed
	case s.outcome.accepted() && s.origin != nil && !s.idle():
		out.AnswerState = model.Confirmed
	}
	if s.outcome.accepted() {
		out.SetupTime = s.setupTime
	} else if out.Outcome == model.Rejected {
		out.Status = s.outcome.status
	}
	out.Parties = s.listParties()
	s.transfers.summarise(&out)
	slices.SortFunc(s.bursts, func(a, b *burst) int { return cmp.Compare(a.First.Seq, b.First.Seq) })
	for _, b := range s.bursts {
		out.Bursts = append(out.Bursts, b.Burst)
		if b.asked {
			out.GrantTimes = append(out.GrantTimes, b.wait)
		}
	}
	return out
}

func (s *Session) listParties() (parties []model.Party) {
	parties = slices.Grow(parties, len(s.parties.items))
	for _, p := range s.parties.items {
		parties = append(parties, p.Party)
	}
	return parties
}

// answerMode goes by what the invited side did where no header says.
func (s *Session) answerMode() model.AnswerMode {
	switch {
	case s.mode != "":
		return s.mode
	case !s.invites && !s.terminating:
		return ""
	case s.outcome.rang:
		return model.Manual
	case s.outcome.accepted() && (s.terminating || !s.origin.isList()) || s.outcome.unconfirmed:
		return model.Automatic
	}
	return ""
}

func (inv *Invitation) isList() bool { return inv == nil || inv.list != nil }

// idle reports whether this is the record of a pre-established session itself.
func (s *Session) idle() bool {
	byInvite := s.origin != nil && s.origin.Exchange.Method == sipmsg.MethodInvite
	invitesNobody := !s.terminating && !s.invites
	return s.setup == model.PreEstablished && byInvite && invitesNobody
}

// flow names the call flow of the OMA PoC Control Plane that the session follows.
func (s *Session) flow() string {
	switch {
	case s.idle():
		return "pre-established session, no PoC session"
	case s.setup == model.PreEstablished && s.origin != nil && s.origin.Exchange.Method == sipmsg.MethodRefer:
		return s.originatingFlow()
	case s.setup == model.PreEstablished && s.terminating:
		return s.terminatingFlow()
	case s.origin == nil:
		return ""
	case s.terminating:
		return s.onDemandFlow()
	case s.rejoined:
		return "F.6.2 rejoining a group session"
	case s.kind == model.Chat:
		return "F.7.2 joining a chat group"
	}
	return "originating on demand"
}

func (s *Session) originatingFlow() string {
	switch {
	case s.outcome.unconfirmed:
		return "F.3.6 originating, automatic answer, unconfirmed"
	case !s.outcome.accepted() || s.origin.group && s.origin.list == nil:
		return "F.3 originating"
	case !s.outcome.rang:
		return "F.3.2 originating, automatic answer, confirmed"
	case s.kind == model.AdHoc:
		// Nothing else on the wire tells F.3.1 from F.3.4.
		return "F.3.1 originating, confirmed"
	}
	return "F.3.4 originating, manual answer, confirmed"
}

func (s *Session) terminatingFlow() string {
	switch mode := s.answerMode(); {
	case s.outcome.unconfirmed || s.origin == nil && mode == model.ManualOverride:
		return "F.3.7 terminating, automatic answer, unconfirmed"
	case mode == model.Manual:
		return "F.3.5 terminating, manual answer, confirmed"
	case !s.outcome.accepted():
		return "F.3 terminating"
	}
	return "F.3.3 terminating, automatic answer, confirmed"
}

// onDemandFlow names a terminating flow. Those of PoC 2 are known by subject only.
func (s *Session) onDemandFlow() string {
	switch mode, second := s.answerMode(), s.release >= 20; {
	case mode == "":
		return "F.5 terminating on demand"
	case mode == model.Manual && second:
		return "F.5 terminating on demand, manual answer, PoC 2"
	case mode == model.Manual:
		return "F.5.1 terminating on demand, manual answer"
	case second:
		return "F.5 terminating on demand, automatic answer, PoC 2"
	}
	return "F.5 terminating on demand, automatic answer"
}
