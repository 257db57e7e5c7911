package report

import (
	"cmp"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
)

func (t *text) showInput(in *model.Input) {
	if in.Err != nil && in.Checked() == 0 {
		t.failed++
		t.printf("%s: %s\n", inert.String(in.Path), t.paint(severityStyles[model.Error], "not checked"))
		return
	}
	t.read++
	t.printf("%s: read %s\n", inert.String(in.Path), inert.String(contents(in)))
	if in.Err != nil {
		t.hasGaps = true
		t.printf("  %s\n", t.paint(severityStyles[model.Error], "not checked to its end"))
	}
	for _, g := range gaps(in) {
		t.hasGaps = true
		t.printf("  %s\n    %s\n", t.paint(severityStyles[model.Warning], inert.String(g.cause)), g.skip.Advice())
	}
}

func (t *text) Close() error {
	switch err := t.unmatched(); {
	case t.read == 0:
		t.printf("Nothing was checked.\n")
	case err != nil:
		t.printf("Nothing was checked: %s.\n", err)
	default:
		t.showSenders()
		t.showVerdict()
	}
	return cmp.Or(t.err, t.w.Flush())
}

func (t *text) showVerdict() {
	count := func(s model.Severity) string {
		if t.total[s] == 0 {
			return "no " + s.String() + "s"
		}
		return t.paint(severityStyles[s], phrase.Count(t.total[s], s.String()))
	}
	verdict := "Found " + count(model.Error) + ", " + count(model.Warning) + " and " + count(model.Note)
	failed := t.failedInAll()
	complete := !t.hasGaps && t.failed == 0
	switch {
	case !complete:
		verdict += " in what was read"
	case t.total == counts{} && failed == "":
		verdict = t.paint(green, verdict)
	}
	if t.total[model.Note] > 0 && !t.Notes {
		verdict += " (--notes lists them)"
	}
	if failed != "" {
		t.printf("%s.\n", t.paint(severityStyles[model.Warning], phrase.Capitalized(failed)))
	}
	t.printf("%s.\n", verdict)
	if t.Config != "" {
		t.printf("The config is %s.\n", inert.String(t.Config))
	}
	if t.Narrowed {
		t.printf("Only the chosen rules and traffic are counted.\n")
	}
	if n := t.baselined(); n > 0 {
		t.printf("The baseline accounts for %s.\n", phrase.Count(n, "more finding"))
	}
	if t.hasGaps {
		t.printf("Some traffic was not checked: see above.\n")
	}
	if t.failed > 0 {
		t.printf("%s could not be checked.\n", phrase.Count(t.failed, "input"))
	}
	if t.worst != "" {
		t.printf("For a rule's reason and examples: poclint explain %s\n", t.worst)
	}
}
