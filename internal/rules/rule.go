// Package rules says what a rule is. The rules themselves are in its
// subpackages, one for each area, with their examples in text files beside them.
package rules

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/discrete"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// Rule is one check.
type Rule struct {
	// ID is "area/what-is-wrong", and never changes.
	ID       string
	Severity model.Severity
	// Tolerated marks a rule below an error that still proves a breach of the grammar
	// or a MUST, which receivers put up with. A strict run reports it as an error.
	Tolerated bool
	// Source is "RFC 3261 8.1.1", or several such joined by "; ". For another
	// Basis it names the document, without a clause.
	Source string
	Basis  Basis
	// Why says in a sentence or two what is required and what breaks otherwise.
	Why string
	// Except names the look-alikes on which the rule stays quiet, if it has any.
	Except string

	On On
	// Profiles limits the rule to traffic of these. Without any it applies to all.
	Profiles model.Profiles
	// Absence marks a rule that goes by what the capture does not hold. It stays
	// quiet on a call that has known gaps.
	Absence bool
	// Echoed marks a fault that a response may merely have copied from its
	// request. Faults inside Via, From, To, Call-ID, CSeq and Record-Route count
	// as such without it.
	Echoed bool
	// Effects has the IDs of the rules whose findings follow from this fault. Those
	// on the same call are attached to its finding, and not reported on their own.
	// With its own ID among them, a fault that recurs gives one finding.
	Effects []string
	Check   Check
}

// StrictSeverity returns the rule's severity in a strict run.
func (r *Rule) StrictSeverity() model.Severity {
	if r.Tolerated {
		return Error
	}
	return r.Severity
}

// AppliesTo reports whether the rule is for traffic of these profiles.
func (r *Rule) AppliesTo(traffic model.Profiles) bool {
	return r.Profiles == 0 || r.Profiles.Meets(traffic)
}

// PoC is both releases of PoC, for short.
const PoC = model.PoC

// The severities, for short.
const (
	Error   = model.Error
	Warning = model.Warning
	Note    = model.Note
)

// Basis is the kind of evidence that a rule rests on.
type Basis uint8

// The bases.
const (
	// RFC is the text of the cited section.
	RFC Basis = iota
	// CallFlows is the informative call flows of the OMA PoC Control Plane.
	CallFlows
	// Dissector is the floor-control layouts as Wireshark decodes them.
	Dissector
	// Recall is OMA behaviour that was not verified against its text.
	Recall
	// Capture is for findings about the capture and not about the traffic.
	Capture
	// Evidence is for a sign that the call is broken, though no clause is. It is never an error.
	Evidence
	// Implementations is what independent implementations agree on. It is never an error.
	Implementations
)

func (b Basis) String() string {
	return [...]string{"rfc", "call-flows", "dissector", "recall", "capture", "evidence", "implementations"}[b]
}

// On says when a rule's check is called. All of its conditions must hold, and a
// zero field is no condition. They cost nothing for each message, since the
// engine works them out once for each shape of message; so put into On all that
// it can express.
type On struct {
	// Messages may be left 0 with Part, to include bodies in files of their own.
	Messages Messages
	// Methods is that of a request, or the one in a response's CSeq.
	Methods []sipmsg.Method
	// With needs one of these headers, and Without needs one of these absent.
	With, Without []sipmsg.HeaderID
	// Part calls the check for each part of these kinds.
	Part decode.PartKind
	// Faulty needs a fault of grammar: in the part, or else in the message.
	Faulty bool
	// Tracked says for which copies of a message a check that reads state is called.
	Tracked Tracked
	// Expiry calls the check when this does not happen in time. No other condition applies.
	Expiry sip.Expiry

	// The rest is for checks of the user plane, to which nothing above applies. They
	// are not called for repeats. In a plain SIP call, RTP reaches a check only by Signs.

	// Standing calls the check for packets that have it.
	Standing media.Standing
	// Signs calls an RTPCheck for the admitted packets that have one of these.
	Signs media.Signs
	// Acts calls a FloorCheck for these messages.
	Acts []dialect.Act
	// Overdue calls an OverdueCheck when this does not happen in time.
	Overdue floor.Expiry
	// FrameOverdue calls a FrameOverdueCheck when this does not come in time.
	FrameOverdue discrete.Expiry
}

// Messages is a set of kinds of message.
type Messages uint16

// The kinds of message.
const (
	Requests    Messages = 1 << iota
	Trying               // 100
	Provisional          // 101 to 199
	Success              // 200 to 299
	Failure              // 300 to 699
	BadStartLine
	// FloorPackets calls the check for each floor message.
	FloorPackets
	// FloorDatagrams calls it once for a datagram of floor control.
	FloorDatagrams
	MSRPFrames
	Gaps

	Final     = Success | Failure
	Responses = Trying | Provisional | Final
	// SIP leaves out what has no readable start line, and AnySIP includes it.
	SIP    = Requests | Responses
	AnySIP = SIP | BadStartLine
)

// Tracked says which copies of a message a rule that reads state is called for.
type Tracked uint8

// The choices. A rule that is not tracked sees one message and nothing else, on
// any goroutine.
const (
	// EachHop is every hop's copy, retransmissions aside.
	EachHop Tracked = iota + 1
	// FirstHop is the first copy that the capture holds.
	FirstHop
	// Forwarded is a copy that a proxy passed on, with Step.Forwards set.
	Forwarded
	// Resent is a retransmitted request.
	Resent
)

// Methods is short for a list of methods in an On.
func Methods(methods ...sipmsg.Method) []sipmsg.Method { return methods }

// Headers is short for a list of headers in an On.
func Headers(ids ...sipmsg.HeaderID) []sipmsg.HeaderID { return ids }
