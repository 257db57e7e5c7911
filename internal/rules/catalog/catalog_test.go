package catalog

import (
	"regexp"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/media"
)

var (
	ruleID   = regexp.MustCompile(`^[a-z]+/[a-z0-9]+(-[a-z0-9]+)*$`)
	citation = regexp.MustCompile(`^RFC (\d+) ([0-9A-Z][0-9.]*(?:, [0-9A-Z][0-9.]*)*)$`)
)

func TestRulesAreComplete(t *testing.T) {
	for i, r := range All() {
		switch {
		case !ruleID.MatchString(r.ID) || i > 0 && All()[i-1].ID == r.ID:
			t.Errorf("%s: the ID is malformed or taken", r.ID)
		case r.Severity == 0 || r.Source == "" || r.Check == nil || !strings.HasSuffix(r.Why, "."):
			t.Errorf("%s: needs a severity, a source, a check and a sentence of why", r.ID)
		case r.Tolerated && r.Severity == rules.Error:
			t.Errorf("%s: an error is not tolerated", r.ID)
		case r.StrictSeverity() == rules.Error && (r.Absence || r.Basis != rules.RFC && r.Basis != rules.Dissector):
			t.Errorf("%s: an error needs proof, and a text or layout that was read", r.ID)
		case r.Basis != rules.RFC && strings.HasPrefix(r.Source, "OMA") && regexp.MustCompile(`\d\.\d+\.\d`).MatchString(r.Source):
			t.Errorf("%s: cites a clause of a text that was not read", r.ID)
		}
	}
}

// The engine fills in a context by the rule's On, so the two must agree.
func TestEachCheckIsOfTheTypeThatItsOnCallsFor(t *testing.T) {
	var split []*rules.Rule
	for _, r := range All() {
		split = append(split, r.Split()...)
	}
	for _, r := range split {
		on := r.On
		onPackets := on.Standing != media.Admitted || on.Acts != nil || on.Signs != 0
		onUserPlane := onPackets || on.Overdue != 0
		onlyUserPlane := on.Messages == 0 && on.Part == 0 && on.Tracked == 0 && on.Expiry == 0
		onMessage := on.Expiry == 0 && !onUserPlane
		alone, tracked := onMessage && on.Tracked == 0, onMessage && on.Tracked != 0
		var fits bool
		switch r.Check.(type) {
		case rules.MessageCheck:
			fits = alone && on.Part == 0 && on.Messages != rules.FloorPackets
		case rules.PartCheck:
			fits = alone && on.Part != 0
		case rules.PacketCheck:
			fits = alone && on.Messages == rules.FloorPackets
		case rules.DialogCheck:
			fits = tracked && on.Part == 0
		case rules.DialogPartCheck, rules.AnswerCheck:
			fits = tracked && on.Part != 0
		case rules.SessionCheck:
			fits = tracked
		case rules.ExpiryCheck:
			fits = on.Expiry != 0 && !onUserPlane
		case rules.FloorCheck:
			fits = onlyUserPlane && on.Overdue == 0
		case rules.RTPCheck:
			fits = onlyUserPlane && on.Overdue == 0 && (on.Signs != 0) == (on.Standing == media.Admitted)
		case rules.StreamCheck, rules.SpeechCheck:
			fits = onlyUserPlane && !onUserPlane
		case rules.FrameCheck:
			fits = onlyUserPlane && !onUserPlane && on.FrameOverdue == 0
		case rules.FrameOverdueCheck:
			fits = onlyUserPlane && !onUserPlane && on.FrameOverdue != 0
		case rules.TalkCheck:
			fits = onlyUserPlane && on.Overdue == 0 && on.Standing == media.Admitted
		case rules.TroubleCheck:
			fits = alone
		case rules.OverdueCheck:
			fits = onlyUserPlane && on.Overdue != 0 && !onPackets
		}
		if !fits {
			t.Errorf("%s: a %T cannot be called on %+v", r.ID, r.Check, on)
		}
	}
}

func TestCitedSectionsExist(t *testing.T) {
	texts := map[string]string{}
	for _, r := range All() {
		if r.Basis != rules.RFC {
			continue
		}
		for source := range strings.SplitSeq(r.Source, "; ") {
			match := citation.FindStringSubmatch(source)
			if match == nil {
				t.Errorf("%s: %q is not of the form RFC 3261 8.1.1, 20.10", r.ID, source)
				continue
			}
			if texts[match[1]] == "" {
				texts[match[1]] = string(testenv.ReadFile(t, testenv.Shared(t, "rfc/rfc"+match[1]+".txt")[0]))
			}
			for section := range strings.SplitSeq(match[2], ", ") {
				if text := texts[match[1]]; !strings.Contains(text, "\n"+section+" ") && !strings.Contains(text, "\n"+section+". ") {
					t.Errorf("%s: RFC %s has no section %s", r.ID, match[1], section)
				}
			}
		}
	}
}

func TestEffectsAreRules(t *testing.T) {
	for _, r := range All() {
		for _, id := range r.Effects {
			if Find(id) == nil {
				t.Errorf("%s: its effect %s is no rule", r.ID, id)
			}
		}
	}
}
