package sink

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

// Tally counts the gaps of one file.
type Tally struct {
	counts  [model.SkipCount]int
	details [model.SkipCount][]string
	// snapLength is the size of the longest frame that was cut.
	snapLength int
}

// Explain adds a detail to a cause, once, and keeps only the first few.
func (t *Tally) Explain(cause model.Skip, detail string) {
	if len(t.details[cause]) < 8 && !slices.Contains(t.details[cause], detail) {
		t.details[cause] = append(t.details[cause], detail)
	}
}

// ExplainNumber is Explain for a text and a number.
func (t *Tally) ExplainNumber(cause model.Skip, text string, number int) {
	t.Explain(cause, text+strconv.Itoa(number))
}

// NoteSnapped records the size to which a frame was cut.
func (t *Tally) NoteSnapped(size int) { t.snapLength = max(t.snapLength, size) }

// AddTo adds the counts and their details to those in stats.
func (t *Tally) AddTo(stats *model.Stats) {
	skipped, details := map[model.Skip]int{}, map[model.Skip]string{}
	maps.Copy(skipped, stats.Skipped)
	maps.Copy(details, stats.Details)
	if t.snapLength > 0 {
		t.Explain(model.SkipSnapLength, fmt.Sprintf("frames are cut to %d bytes", t.snapLength))
	}
	for cause := range model.SkipCount {
		if t.counts[cause] == 0 {
			continue
		}
		skipped[cause] += t.counts[cause]
		texts := t.details[cause]
		if details[cause] != "" {
			texts = append([]string{details[cause]}, texts...)
		}
		if len(texts) > 0 {
			details[cause] = strings.Join(texts, "; ")
		}
	}
	stats.Skipped, stats.Details = skipped, details
}
