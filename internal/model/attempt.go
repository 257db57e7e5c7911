package model

import (
	"slices"
	"time"
)

// The outcomes that only a registration has.
const (
	Registered   Outcome = "registered"
	Unregistered Outcome = "unregistered"
	Expired      Outcome = "expired"
)

// Attempt is what a call and a registration have in common. A text is empty where
// the capture does not show it, and holds the capture's own bytes.
type Attempt struct {
	// First is the request that began it, and End the time of its last message.
	First Place
	End   time.Time
	// From and To are URIs, and Agent is the User-Agent of the first request.
	From, To, Agent string
	// Calls has the Call-IDs of its legs and retries.
	Calls   []Call
	Outcome Outcome
	// WasBound is set for a registration that succeeded at some time.
	WasBound bool
	// Final is the final response that its sender got, after any retries.
	Final Response
	// Downstream is a different failure on a later hop or leg, if the attempt failed.
	Downstream Response
	// Retries counts the requests that were sent again after a failure, such as a challenge.
	Retries int
	// SetupTime runs from the first request to its acceptance, and Duration from there
	// to the end. Both are 0 if unknown.
	SetupTime, Duration time.Duration
	// Clues is set only if the attempt failed.
	Clues Clues
	// Hosts is filled only for a Sink that takes events.
	Hosts []Host
}

// Failed reports whether it was refused or left unanswered. A caller who gives up
// makes a choice, so a cancelled call has not failed.
func (a *Attempt) Failed() bool { return a.Outcome == Rejected || a.Outcome == Unanswered }

// Response is a final response, where it was first seen. Status is 0 if there is none.
type Response struct {
	Place
	Status int
	// Phrase is the reason phrase, Agent the Server or User-Agent, and Reason and Warning
	// are the values of those headers.
	Phrase, Agent, Reason, Warning string
}

// CallRecord is how one call went, push-to-talk or not, across all its legs.
type CallRecord struct {
	Attempt
	PushToTalk bool
	Parties    []Party
	Hangup     Hangup
	// Codec is the first one of the latest answer, such as "AMR/8000".
	Codec string
}

// Hangup is the BYE or CANCEL that ended a call. Its Seq is 0 if there is none.
type Hangup struct {
	Place
	By Ender
	// User is the URI in its From.
	User, Reason string
}

// Ender is who ended a call. It is empty if the capture does not show who called.
type Ender string

// The enders.
const (
	ByCaller Ender = "caller"
	ByCallee Ender = "callee"
	// ByNetwork is a server between the two.
	ByNetwork Ender = "network"
)

// Registration is how one binding went, with all its refreshes. To is its address of record.
type Registration struct {
	Attempt
	Contact string
	// Expires is the lifetime that the registrar last granted.
	Expires   time.Duration
	Refreshes int
}

// Clue is a finding that may explain a failure.
type Clue struct {
	Rule     string
	Severity Severity
	Message  string
	Place
}

// Clues has the first finding of a few rules, the gravest first.
type Clues []Clue

const maxClues = 3

// With returns the clues with one more, if that is among the gravest.
func (c Clues) With(clue Clue) Clues {
	if slices.ContainsFunc(c, func(known Clue) bool { return known.Rule == clue.Rule }) {
		return c
	}
	at := slices.IndexFunc(c, func(known Clue) bool { return known.Severity < clue.Severity })
	if at < 0 {
		at = len(c)
	}
	c = slices.Insert(c, at, clue)
	return c[:min(len(c), maxClues)]
}
