package lint_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pocwire/pocwire/lint"
)

// played returns the messages of "use" lines, as the rules' examples write them.
func played(t *testing.T, uses ...string) []lint.Message {
	t.Helper()
	text := "rule test/played\n"
	for _, use := range uses {
		text += "use " + use + "\n"
	}
	return supplied(t, library(t, text).Examples["test/played"].Failing)
}

func finish(messages []lint.Message) (ids []string) {
	var linter lint.Linter
	var findings []lint.Finding
	for _, m := range messages {
		findings = append(findings, linter.Check(m)...)
	}
	for _, f := range append(findings, linter.Finish()...) {
		if f.Severity > lint.Note {
			ids = append(ids, f.Rule)
		}
	}
	return ids
}

func TestFinishReportsWhatIsOwed(t *testing.T) {
	const call = "call invite ok ack"
	for want, uses := range map[string][]string{
		"transaction/no-final-response":        {"call invite"},
		"transaction/failure-not-acknowledged": {"call invite busy"},
		"dialog/ack-missing":                   {"call invite ok"},
		"reliable/prack-missing":               {"call invite progress"},
		"refer/notify-missing":                 {call + " refer refer-ok"},
		"floor/request-unanswered":             {call, "floor request"},
		"floor/release-unanswered":             {call, "floor request granted more-speech release"},
	} {
		messages := played(t, uses...)
		if got := run(t, lint.Options{}, messages, time.Time{}); len(got) != 0 {
			t.Errorf("%s: Close gives %v", want, got)
		}
		if got := finish(messages); !slices.Equal(got, []string{want}) {
			t.Errorf("%s: got %v", want, got)
		}
		for i := range messages {
			messages[i].Time = time.Time{}
		}
		if got := finish(messages); !slices.Equal(got, []string{want}) {
			t.Errorf("%s, without times: got %v", want, got)
		}
	}
}

func TestFinishLetsNoTimePass(t *testing.T) {
	for name, uses := range map[string][]string{
		"nothing":                      {},
		"ringing":                      {"call invite ringing"},
		"holding the floor":            {"call invite ok ack", "floor request granted speech"},
		"a session timer near its end": {"call invite ok ack", "floor 1790s request granted"},
	} {
		var messages []lint.Message
		if len(uses) > 0 {
			messages = played(t, uses...)
		}
		if got := finish(messages); got != nil {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
