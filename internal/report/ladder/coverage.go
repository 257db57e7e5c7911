package ladder

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
)

// Unread says what of an input was not read, a sentence for each cause.
func Unread(in *model.Input) (gaps []Gap) {
	if in.Err != nil {
		gaps = append(gaps, Gap{What: strings.TrimSuffix(in.Err.Error(), "."), Fatal: true})
	}
	for _, skip := range slices.Sorted(maps.Keys(in.Skipped)) {
		// The error of an input with nothing to check has given its causes.
		if len(gaps) > 0 && gaps[0].Fatal && strings.Contains(gaps[0].What, skip.Cause()) {
			continue
		}
		what := fmt.Sprintf("%s not read: %s", phrase.Count(in.Skipped[skip], "item"), in.Cause(skip))
		gaps = append(gaps, Gap{What: what, Advice: skip.Advice()})
	}
	return gaps
}

// Gap is a part of an input that no ladder can show.
type Gap struct {
	What, Advice string
	// Fatal is set where the input as a whole is of no use.
	Fatal bool
}

// Excluded says what the user's choices have kept from a report, which could
// otherwise pass for a clean one. Call it when the run is over.
func Excluded(o *report.Options) (sentences []string) {
	if o.Narrowed {
		sentences = append(sentences, "Only the chosen rules and traffic are shown.")
	}
	if o.Baselined != nil && o.Baselined() > 0 {
		sentences = append(sentences, fmt.Sprintf("The baseline hides %s.", phrase.Count(o.Baselined(), "known finding")))
	}
	return sentences
}
