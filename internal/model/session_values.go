package model

// The values below are spelt as reports show them. The empty one is unknown.

// SessionType is the kind of a push-to-talk session, as SIP spells it.
type SessionType string

// The session types.
const (
	OneToOne    SessionType = "1-1"
	AdHoc       SessionType = "adhoc"
	Prearranged SessionType = "prearranged"
	Chat        SessionType = "chat"
)

// Setup tells how a dialog relates to push-to-talk sessions.
type Setup string

// The setups.
const (
	// OnDemand is a dialog that was made for one session.
	OnDemand Setup = "on-demand"
	// PreEstablished is a dialog that serves sessions in turn.
	PreEstablished Setup = "pre-established"
)

// AnswerMode is how the invited client answers.
type AnswerMode string

// The answer modes.
const (
	Automatic      AnswerMode = "automatic"
	Manual         AnswerMode = "manual"
	ManualOverride AnswerMode = "manual-override"
)

// AnswerState is what the inviter was told.
type AnswerState string

// The answer states.
const (
	Confirmed AnswerState = "confirmed"
	// Unconfirmed is a go-ahead before the invited user had answered.
	Unconfirmed AnswerState = "unconfirmed"
)

// Outcome is how a session went.
type Outcome string

// The outcomes.
const (
	// NoEndSeen is that of a session that was accepted and fell silent.
	NoEndSeen  Outcome = ""
	Completed  Outcome = "completed"
	InProgress Outcome = "in-progress"
	Rejected   Outcome = "rejected"
	Cancelled  Outcome = "cancelled"
	Unanswered Outcome = "unanswered"
)

// PartyRole is the part of a user or group in a session.
type PartyRole string

// The roles of parties.
const (
	Inviter PartyRole = "inviter"
	Invited PartyRole = "invited"
	Joined  PartyRole = "joined"
	Group   PartyRole = "group"
	// Listed is known only from a conference document.
	Listed PartyRole = "listed"
)

// Ending is what ended a burst.
type Ending string

// The endings.
const (
	Released     Ending = "released"
	Revoked      Ending = "revoked"
	FloorIdle    Ending = "idle"
	FloorTaken   Ending = "taken"
	TalkerLeft   Ending = "talker-left"
	SessionEnded Ending = "session-ended"
)

// HostRole is the part that a network element plays.
type HostRole string

// The roles of hosts.
const (
	ClientHost HostRole = "client"
	CoreHost   HostRole = "core"
	ServerHost HostRole = "server"
)
