package lint

import (
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// Session is one PoC session, across all the legs that the messages link. A
// text is empty where they do not show it. The texts have the values that
// "poclint check --format json" gives, and later releases may add values.
type Session struct {
	// Frame is that of the request which began the session.
	Frame      int
	Start, End time.Time
	// CallIDs has the Call-ID of each leg.
	CallIDs []string
	// Flow names the call flow of the PoC Control Plane that it follows.
	Flow string
	// Release is "1.0", "2.0" or "2.1".
	Release string
	// Type is [TypeOneToOne], [TypeAdHoc], [TypePrearranged] or [TypeChat].
	Type string
	// Setup is [SetupOnDemand] or [SetupPreEstablished].
	Setup string
	// AnswerMode is [AnswerAutomatic], [AnswerManual] or [AnswerManualOverride].
	AnswerMode string
	// AnswerState is [AnswerConfirmed] or [AnswerUnconfirmed].
	AnswerState string
	// Subject is that of the invitation, cut to about 200 bytes.
	Subject string
	// QoE is the first QoE profile that an SDP names, such as "premium".
	// AnsweredQoE is set if an answer names another.
	QoE, AnsweredQoE string
	// Outcome is [OutcomeCompleted], [OutcomeInProgress], [OutcomeRejected],
	// [OutcomeCancelled] or [OutcomeUnanswered].
	Outcome string
	// Status is the final status code of a rejected session.
	Status  int
	Parties []Party
	// SetupTime runs from the first request to its acceptance; 0 if unknown.
	SetupTime time.Duration
	// GrantTimes has the time from each floor request to its Granted.
	GrantTimes []time.Duration
	// Bursts has the turns at the floor, and BurstsOmitted counts those past the
	// number that a session keeps.
	Bursts        []Burst
	BurstsOmitted int
}

// Party is a user or the group of a session.
type Party struct {
	URI, Name string
	// Role is [RoleInviter], [RoleInvited], [RoleJoined], [RoleGroup] or [RoleListed].
	Role string
}

// Burst is one turn at the floor.
type Burst struct {
	// Talker is the URI of the user who held the floor.
	Talker     string
	Start, End time.Time
	// Ending is [EndingReleased], [EndingRevoked], [EndingIdle], [EndingTaken],
	// [EndingTalkerLeft] or [EndingSessionEnded].
	Ending string
}

func newSession(s *model.Session) Session {
	out := Session{
		Frame: s.First.Frame, Start: s.First.Time, End: s.End, Flow: s.Flow, Release: s.Release, Type: string(s.Type), Setup: string(s.Setup),
		AnswerMode: string(s.AnswerMode), AnswerState: string(s.AnswerState), Outcome: string(s.Outcome), Status: s.Status,
		Subject: s.Subject, QoE: s.QoE, AnsweredQoE: s.AnsweredQoE,
		SetupTime: s.SetupTime, GrantTimes: s.GrantTimes, BurstsOmitted: s.BurstsOmitted,
	}
	for _, call := range s.Calls {
		out.CallIDs = append(out.CallIDs, call.ID)
	}
	for _, party := range s.Parties {
		out.Parties = append(out.Parties, Party{URI: party.URI, Name: party.Name, Role: string(party.Role)})
	}
	for _, b := range s.Bursts {
		out.Bursts = append(out.Bursts, Burst{Talker: b.Talker, Start: b.First.Time, End: b.End, Ending: string(b.Ending)})
	}
	return out
}
