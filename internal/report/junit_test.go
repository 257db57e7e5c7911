package report

import (
	"encoding/xml"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
)

// parseJUnit also checks each suite's counts against its cases.
func parseJUnit(t *testing.T, text string) []junitSuite {
	t.Helper()
	var document struct {
		Suites []junitSuite `xml:"testsuite"`
	}
	if err := xml.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err)
	}
	for _, s := range document.Suites {
		left := [...]int{s.Failures, s.Errors, s.Skipped}
		for _, c := range s.Cases {
			for i, p := range []*junitProblem{c.Failure, c.Error, c.Skipped} {
				if p != nil {
					left[i]--
				}
			}
		}
		if s.Tests != len(s.Cases) || left != [3]int{} {
			t.Errorf("the counts of %s are wrong in\n%s", s.Name, text)
		}
	}
	return document.Suites
}

func TestJUnitFailsAsTheExitStatusDoes(t *testing.T) {
	for failOn, failures := range map[model.Severity]int{0: 0, model.Error: 0, model.Warning: 1, model.Note: 1} {
		out := render(t, NewJUnit, Options{FailOn: failOn}, readWell, only(finding(1, model.Note), finding(2, model.Warning)))
		if s := parseJUnit(t, out)[0]; s.Failures != failures || s.Tests != 2 {
			t.Errorf("failing on %q:\n%s", failOn, out)
		}
	}
}

func TestJUnitWithHostileTextGapsAndErrors(t *testing.T) {
	out := everything(t, NewJUnit)
	suites := parseJUnit(t, out)
	if s := suites[0]; s.Errors != 1 || s.Skipped != 1 || s.Failures != 1 || suites[1].Errors != 1 {
		t.Error(out)
	}
	expect(t, out, "more, which the JSON report lists")
}
