package lint

// The values of Session.Outcome and Attempt.Outcome. Like the other words here, they are those of the
// JSON report, and later releases may add to them.
const (
	OutcomeCompleted  = "completed"   // accepted, and then ended
	OutcomeInProgress = "in-progress" // still ringing or going on at the end
	OutcomeRejected   = "rejected"    // refused, with Session.Status if SIP gave one
	OutcomeCancelled  = "cancelled"   // given up by the inviter before an answer
	OutcomeUnanswered = "unanswered"  // left without a final response
)

// The values of Attempt.Outcome that only a Registration has.
const (
	OutcomeRegistered   = "registered"   // bound when the messages end
	OutcomeUnregistered = "unregistered" // removed by its client
	OutcomeExpired      = "expired"      // neither refreshed nor removed in time
)

// The values of Call.EndedBy.
const (
	EndedByCaller  = "caller"
	EndedByCallee  = "callee"
	EndedByNetwork = "network" // a server between the two
)

// The values of Session.Type.
const (
	TypeOneToOne    = "1-1"
	TypeAdHoc       = "adhoc"
	TypePrearranged = "prearranged"
	TypeChat        = "chat"
)

// The values of Session.Setup.
const (
	SetupOnDemand       = "on-demand"       // in a dialog of its own
	SetupPreEstablished = "pre-established" // in a dialog that was set up beforehand
)

// The values of Session.AnswerMode.
const (
	AnswerAutomatic      = "automatic"
	AnswerManual         = "manual"
	AnswerManualOverride = "manual-override" // the inviter overrode manual answer
)

// The values of Session.AnswerState.
const (
	AnswerConfirmed   = "confirmed"
	AnswerUnconfirmed = "unconfirmed" // the inviter could talk before anyone had answered
)

// The values of Party.Role.
const (
	RoleInviter = "inviter"
	RoleInvited = "invited"
	RoleJoined  = "joined" // called into a session that was there already
	RoleGroup   = "group"
	RoleListed  = "listed" // known only from the focus's list of participants
)

// The values of Burst.Ending.
const (
	EndingReleased     = "released"      // the talker sent Release
	EndingRevoked      = "revoked"       // the server sent Revoke
	EndingIdle         = "idle"          // the server sent Idle, and neither of those was seen
	EndingTaken        = "taken"         // the next burst began
	EndingTalkerLeft   = "talker-left"   // the talker's leg ended
	EndingSessionEnded = "session-ended" // the session ended
)

// The values of Rule.Basis.
const (
	BasisRFC       = "rfc"        // the text of the cited section
	BasisCallFlows = "call-flows" // the informative call flows of the OMA PoC Control Plane
	BasisDissector = "dissector"  // the floor-control layouts as Wireshark decodes them
	BasisRecall    = "recall"     // behaviour as recalled, not verified against its text
	BasisCapture   = "capture"    // the capture itself; no sender is at fault

	BasisEvidence        = "evidence"        // a sign that the call is broken, though no clause is
	BasisImplementations = "implementations" // what independent implementations agree on
)
