package lint_test

import (
	"slices"
	"testing"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/lint"
)

func TestWordsAreThoseOfTheEngine(t *testing.T) {
	given := map[string][]string{}
	note := func(kind, word string) {
		if word != "" && !slices.Contains(given[kind], word) {
			given[kind] = append(given[kind], word)
		}
	}
	linter, err := lint.New(lint.Options{OnSession: func(s lint.Session) {
		note("outcome", s.Outcome)
		note("type", s.Type)
		note("setup", s.Setup)
		note("mode", s.AnswerMode)
		note("state", s.AnswerState)
		for _, party := range s.Parties {
			note("role", party.Role)
		}
		for _, burst := range s.Bursts {
			note("ending", burst.Ending)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	// These add what no rule's example shows.
	const extra = `rule test/prearranged
use call invite
@ invite
~ session=chat SIP => session=prearranged SIP
~ session=chat> => session=prearranged>

rule test/override
use session-invitation on-invite
@ on-invite
+ Priv-Answer-Mode: Auto

rule test/talker-left
use call invite ok ack
use floor-bob
use floor request granted bob-taken speech
use call bye bye-ok

rule test/listed
use call invite ok ack
use event-conference subscribe ok2=ok
use conference full

rule test/session-ended
use call invite ok ack
use floor request granted speech
use call bye bye-ok
`
	for _, e := range library(t, extra).Examples {
		for _, m := range supplied(t, e.Failing) {
			linter.Check(m)
		}
		linter.Finish()
	}
	for _, rule := range lint.Rules() {
		note("basis", rule.Basis)
	}
	for basis := rules.RFC; basis <= rules.Implementations; basis++ {
		note("basis", basis.String())
	}
	for kind, want := range map[string][]string{
		"outcome": {lint.OutcomeCompleted, lint.OutcomeInProgress, lint.OutcomeRejected, lint.OutcomeCancelled, lint.OutcomeUnanswered},
		"type":    {lint.TypeOneToOne, lint.TypeAdHoc, lint.TypePrearranged, lint.TypeChat},
		"setup":   {lint.SetupOnDemand, lint.SetupPreEstablished},
		"mode":    {lint.AnswerAutomatic, lint.AnswerManual, lint.AnswerManualOverride},
		"state":   {lint.AnswerConfirmed, lint.AnswerUnconfirmed},
		"role":    {lint.RoleInviter, lint.RoleInvited, lint.RoleJoined, lint.RoleGroup, lint.RoleListed},
		"ending":  {lint.EndingReleased, lint.EndingRevoked, lint.EndingIdle, lint.EndingTaken, lint.EndingTalkerLeft, lint.EndingSessionEnded},
		"basis":   {lint.BasisRFC, lint.BasisCallFlows, lint.BasisDissector, lint.BasisRecall, lint.BasisCapture, lint.BasisEvidence, lint.BasisImplementations},
	} {
		slices.Sort(want)
		slices.Sort(given[kind])
		if !slices.Equal(given[kind], want) {
			t.Errorf("%s: the engine gives %q, the constants are %q", kind, given[kind], want)
		}
	}
}
