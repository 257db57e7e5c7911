// Package attempt gathers what the outcome of a call and of a registration have in
// common: the final response, who wrote it, and the findings that may explain it.
package attempt

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	// maxStatuses and maxCalls bound what is kept of the forks and legs of one attempt.
	maxStatuses = 8
	maxCalls    = 8

	requestTerminated = 487
)

// IsChallenge reports whether a status asks for credentials.
func IsChallenge(status int) bool { return status == 401 || status == 407 }

// IsRedirect reports whether a status names another address to try.
func IsRedirect(status int) bool { return status >= 300 && status < 400 }

// isCalleesChoice reports whether a status says busy or declined, which no fault explains.
func isCalleesChoice(status int) bool { return status == 486 || status == 600 || status == 603 }

// Between returns the time from start to end, or 0 if either is unknown.
func Between(start, end time.Time) time.Duration {
	if start.IsZero() || end.IsZero() {
		return 0
	}
	return max(end.Sub(start), 0)
}

// Responses follows the final responses to one request, on all its hops and legs.
type Responses struct {
	// seen has the first response with each status, and status is that of the one which
	// reached the request's sender.
	seen   []model.Response
	status int
}

// See notes a final response on any hop.
func (r *Responses) See(s *sip.Step, m *decode.Message) {
	if r.find(int(s.Status)) == nil && len(r.seen) < maxStatuses {
		r.seen = append(r.seen, responseIn(s, m))
	}
}

// Settle notes the final response that reached the request's sender.
func (r *Responses) Settle(s *sip.Step, m *decode.Message) {
	r.status = int(s.Status)
	switch first := r.find(r.status); {
	case first == nil:
		r.seen = append(r.seen[:min(len(r.seen), maxStatuses-1)], responseIn(s, m))
	case s.IsFailure():
		// A server on the way may have added an explanation.
		if reason := m.Reason(); reason != "" {
			first.Reason = reason
		}
		if warning := m.Warning(); warning != "" {
			first.Warning = warning
		}
	}
}

// SettleAs is Settle for a response that is only told of, as in a sipfrag.
func (r *Responses) SettleAs(told model.Response) {
	r.status = told.Status
	if r.find(told.Status) == nil {
		r.seen = append(r.seen[:min(len(r.seen), maxStatuses-1)], told)
	}
}

// Unsettle forgets that a response reached the sender.
func (r *Responses) Unsettle() { r.status = 0 }

// Status returns that of the response which reached the sender, or 0.
func (r *Responses) Status() int { return r.status }

// Reset starts over, for a request that is sent again.
func (r *Responses) Reset() { r.seen, r.status = r.seen[:0], 0 }

// Adopt takes in what was seen on a later leg.
func (r *Responses) Adopt(other *Responses) {
	for _, theirs := range other.seen {
		if mine := r.find(theirs.Status); mine != nil && theirs.Seq < mine.Seq {
			*mine = theirs
		} else if mine == nil && len(r.seen) < maxStatuses {
			r.seen = append(r.seen, theirs)
		}
	}
}

// Fill sets the responses of an attempt whose Outcome is set.
func (r *Responses) Fill(a *model.Attempt) {
	if final := r.find(r.status); final != nil {
		a.Final = *final
	}
	for _, other := range r.seen {
		before := a.Final.Status == 0 || other.Seq < a.Final.Seq
		explains := other.Status >= 400 && other.Status != requestTerminated && !IsChallenge(other.Status)
		if a.Failed() && before && explains {
			a.Downstream = other
		}
	}
}

func (r *Responses) find(status int) *model.Response {
	for i := range r.seen {
		if r.seen[i].Status == status {
			return &r.seen[i]
		}
	}
	return nil
}

func responseIn(s *sip.Step, m *decode.Message) model.Response {
	return model.Response{
		Place: s.Place, Status: int(s.Status), Phrase: m.Phrase(), Agent: decode.Software(m.SIP.Headers),
		Reason: m.Reason(), Warning: m.Warning(),
	}
}

// Witnesses are the first few calls of an attempt, whose findings may explain a failure.
type Witnesses []*sip.Call

// Add lists a call once.
func (w *Witnesses) Add(c *sip.Call) {
	if len(*w) < maxCalls && !slices.Contains(*w, c) {
		*w = append(*w, c)
	}
}

// Fill gives a failed attempt the findings about the messages up to its final response.
func (w Witnesses) Fill(a *model.Attempt) {
	if !a.Failed() || isCalleesChoice(a.Final.Status) {
		return
	}
	for _, c := range w {
		// A call can end before the wait of its cause does.
		clues := slices.Clone(c.Clues)
		for _, suspect := range c.Suspects {
			if clue, stands := suspect.Clue(); stands {
				clues = append(clues, clue)
			}
		}
		for _, clue := range clues {
			if clue.Seq >= a.First.Seq && (a.Final.Status == 0 || clue.Seq <= a.Final.Seq) {
				a.Clues = a.Clues.With(clue)
			}
		}
	}
}
