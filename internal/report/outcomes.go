package report

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxFailures is how many different failures a tally keeps an example of.
	maxFailures = 100
	// maxStatuses is how many statuses its summary names.
	maxStatuses = 5
)

// outcomeOrder is the order in which outcomes are counted out.
var outcomeOrder = [...]model.Outcome{
	model.Completed, model.Registered, model.Unregistered, model.Expired, model.InProgress,
	model.NoEndSeen, model.Cancelled, model.Rejected, model.Unanswered,
}

// Tally counts calls, or registrations, by outcome. Its texts are not yet inert.
type Tally struct {
	// Noun is "call" or "registration".
	Noun          string
	Total, Failed int
	// Failures has the first of each kind of failure, as far as there is room.
	Failures []*Failure

	byOutcome map[model.Outcome]int
	byStatus  map[int]int
	byKind    map[failureKind]*Failure
}

// Failure is a failed call or registration, and how many failed alike.
type Failure struct {
	model.Attempt
	Count int
}

// failureKind is the same for attempts that one host ended in the same way.
type failureKind struct {
	host               netip.Addr
	status, downstream int
	explanation        uint64
}

// NewTallies returns an empty tally of calls, and one of registrations.
func NewTallies() (calls, registrations Tally) {
	return Tally{Noun: "call"}, Tally{Noun: "registration"}
}

// Add counts an attempt.
func (t *Tally) Add(a *model.Attempt) {
	if t.byOutcome == nil {
		t.byOutcome, t.byStatus, t.byKind = map[model.Outcome]int{}, map[int]int{}, map[failureKind]*Failure{}
	}
	t.Total++
	t.byOutcome[a.Outcome]++
	if !a.Failed() {
		return
	}
	t.Failed++
	kind := failureKind{a.First.Dst.Addr(), a.Final.Status, a.Downstream.Status, wording(a.Final.Warning + " " + a.Final.Reason + " ")}
	if a.Final.Status >= 300 {
		t.byStatus[a.Final.Status]++
		kind.host = a.Final.Src.Addr()
	}
	if known := t.byKind[kind]; known != nil {
		known.Count++
	} else if len(t.Failures) < maxFailures {
		t.byKind[kind] = &Failure{*a, 1}
		t.Failures = append(t.Failures, t.byKind[kind])
	}
}

// Commonest returns the first n of Failures by their counts, and how many attempts
// failed otherwise.
func (t *Tally) Commonest(n int) (failures []*Failure, others int) {
	failures = slices.SortedStableFunc(slices.Values(t.Failures), func(a, b *Failure) int { return cmp.Compare(b.Count, a.Count) })
	failures, others = failures[:min(n, len(failures))], t.Failed
	for _, f := range failures {
		others -= f.Count
	}
	return failures, others
}

// Summary is "3 calls: 1 completed, 2 rejected (1 with 404, 1 with 486)", or "" for none.
func (t *Tally) Summary() string {
	var counts []string
	for _, outcome := range outcomeOrder {
		if n := t.byOutcome[outcome]; n > 0 {
			count := phrase.Number(n) + " " + cmp.Or(strings.ReplaceAll(string(outcome), "-", " "), "with no end seen")
			if outcome == model.Rejected {
				count += labelled(" (", t.statuses(), ")")
			}
			counts = append(counts, count)
		}
	}
	return labelled(phrase.Count(t.Total, t.Noun)+": ", join(counts...), "")
}

func (t *Tally) statuses() string {
	statuses := slices.SortedFunc(maps.Keys(t.byStatus), func(a, b int) int {
		return cmp.Or(cmp.Compare(t.byStatus[b], t.byStatus[a]), cmp.Compare(a, b))
	})
	if len(statuses) == 1 && t.byStatus[statuses[0]] == t.byOutcome[model.Rejected] {
		return strconv.Itoa(statuses[0])
	}
	var counts []string
	others := 0
	for i, status := range statuses {
		if i < maxStatuses {
			counts = append(counts, phrase.Number(t.byStatus[status])+" with "+strconv.Itoa(status))
		} else {
			others += t.byStatus[status]
		}
	}
	if others > 0 {
		counts = append(counts, phrase.Number(others)+" otherwise")
	}
	return join(counts...)
}

// FailedOf is "2 of 3 calls failed", or "" if none did.
func FailedOf(failed, total int, noun string) string {
	switch {
	case failed == 0:
		return ""
	case total == 1:
		return "the only " + noun + " failed"
	case failed == total:
		return "all " + phrase.Count(total, noun) + " failed"
	}
	return phrase.Number(failed) + " of " + phrase.Count(total, noun) + " failed"
}

// Position is "frame 21", or "line 40" in a text file.
func (f *Failure) Position() string { return position(&f.First) }

// Answer is "486 Busy Here from HOST (SOFTWARE), frame 9", or "" if there is no response.
func (o *Options) Answer(r *model.Response) string {
	if r.Status == 0 {
		return ""
	}
	answer := strconv.Itoa(r.Status) + labelled(" ", r.Phrase, "")
	if r.Src.IsValid() {
		answer += " from " + o.host(r.Src)
	}
	return join(answer+labelled(" (", r.Agent, ")"), position(&r.Place))
}
