package lint

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// Attempt is what a [Call] and a [Registration] have in common. A text is empty
// where the messages do not show it. It quotes them with secrets masked, but control
// characters as they are.
type Attempt struct {
	// Frame and Start are those of the first request, and End is the time of the last message.
	Frame      int
	Start, End time.Time
	// From and To are URIs.
	From, To string
	// CallIDs has the Call-ID of each leg and retry.
	CallIDs []string
	// Outcome is one of the constants that begin with Outcome. It is empty for a call
	// that was accepted, and then fell silent for good.
	Outcome string
	// Failed is set for [OutcomeRejected] and [OutcomeUnanswered]. Cause then gives the
	// likely cause, in words that may change.
	Failed bool
	Cause  string
	// Status is that of the final response after any retries, or 0. Responder is where
	// that response was first seen to come from, and Reason and Warning are its headers.
	Status          int
	Responder       netip.AddrPort
	Reason, Warning string
	// SetupTime runs from the first request to its acceptance, and Duration from there
	// to the end. Both are 0 if unknown.
	SetupTime, Duration time.Duration
}

// Call is how one call went, push-to-talk or not, across all the legs that the
// messages link. A request that is challenged or redirected and sent again is one call.
type Call struct {
	Attempt
	// PushToTalk is set if the call is also given as a [Session].
	PushToTalk bool
	// EndedBy is [EndedByCaller], [EndedByCallee] or [EndedByNetwork], and EndReason is
	// the Reason header of that BYE or CANCEL.
	EndedBy, EndReason string
	// Codec is the first one of the latest answer, such as "AMR/8000".
	Codec string
}

// Registration is how one binding went, with all its refreshes. To is its address of record.
type Registration struct {
	Attempt
	Contact string
	// Expires is the lifetime that the registrar last granted.
	Expires   time.Duration
	Refreshes int
}

func newAttempt(a *model.Attempt) Attempt {
	out := Attempt{
		Frame: a.First.Frame, Start: a.First.Time, End: a.End, From: a.From, To: a.To,
		Outcome: string(a.Outcome), Failed: a.Failed(), Cause: a.LikelyCause(),
		Status: a.Final.Status, Responder: a.Final.Src, Reason: a.Final.Reason, Warning: a.Final.Warning,
		SetupTime: a.SetupTime, Duration: a.Duration,
	}
	for _, call := range a.Calls {
		out.CallIDs = append(out.CallIDs, call.ID)
	}
	return out
}

func newCall(c *model.CallRecord) Call {
	return Call{Attempt: newAttempt(&c.Attempt), PushToTalk: c.PushToTalk, EndedBy: string(c.Hangup.By), EndReason: c.Hangup.Reason, Codec: c.Codec}
}

func newRegistration(r *model.Registration) Registration {
	return Registration{Attempt: newAttempt(&r.Attempt), Contact: r.Contact, Expires: r.Expires, Refreshes: r.Refreshes}
}
