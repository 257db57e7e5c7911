package mcptt

import (
	"bytes"
	"iter"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/tbcp"
)

// Text is a run of bytes inside a parsed input, valid for as long as that input
// is left unchanged.
//
// It is a byte slice, and the same type in all the codecs. Convert a string to
// make one. Appending to a view copies it, and leaves the input alone. These are
// the methods of [view.Text]:
//
//	String() string                  // a copy, as a string
//	Clone() Text                     // a copy that outlives the input; nil stays nil
//	Equal(s string) bool             // whether it is exactly s
//	EqualFold(s string) bool         // the same, ignoring the case of ASCII letters
//	MarshalText() ([]byte, error)    // makes JSON and slog show text, not base64
//	UnmarshalText(text []byte) error // sets it to a copy of text
type Text = view.Text

// Packet is one MCPT or MCPC message. The zero value is a Request from SSRC 0.
//
// Fields may come in any order and in any message of their protocol, and each has
// its members here. A field is absent when its numbers are 0, its HasX is false,
// its text or data is nil and its list is empty.
//
// After Parse, texts and byte slices are views of the input, valid for as long
// as that is left unchanged, and the next Parse reuses the lists. Clone makes a
// copy that outlives both.
type Packet struct {
	Type Type
	// AckExpected is the top bit of the subtype, which asks for an Ack or an Acknowledge.
	AckExpected bool
	// EarlyIDs says that fields 0 to 13 have their IDs of early Release 13. Parse
	// sets it if one of them has.
	EarlyIDs bool
	// SSRC is the sender's, or the one that the receiver asked for by mc_floor_ssrc.
	SSRC uint32

	// Priority is requested or granted; 255 is the highest.
	Priority    uint8
	HasPriority bool
	// Duration is the seconds that a Granted allows.
	Duration    uint16
	HasDuration bool
	// The Reject Cause is RevokeReason in a Revoke, and otherwise DenyReason. Its
	// Phrase may be empty.
	HasRejectCause bool
	DenyReason     DenyReason
	RevokeReason   RevokeReason
	Phrase         Text
	// Position and QueuePriority make up the Queue Info. See PositionNotQueued.
	Position, QueuePriority uint8
	HasQueueInfo            bool
	// Permission is 1 if the receiver of a Taken may request the floor, and 0 if not.
	Permission    uint16
	HasPermission bool
	// QueueSize is the number of queued users, off-network.
	QueueSize    uint16
	HasQueueSize bool
	// Sequence numbers the Taken and Idle messages, and wraps to 0.
	Sequence    uint16
	HasSequence bool
	// Source and Acknowledged make up an Ack.
	Source          Source
	HasSource       bool
	Acknowledged    Type
	HasAcknowledged bool
	// Indicator describes the call.
	Indicator    Indicator
	HasIndicator bool
	// AudioSSRC is the SSRC of the talker's RTP.
	AudioSSRC    uint32
	HasAudioSSRC bool
	// MediaFlow is what a Unicast Media Flow Control asks for.
	MediaFlow    MediaFlow
	HasMediaFlow bool

	// These are URIs. GrantedParty is the talker in a Taken, and RevokedUser the
	// one that a Revoke Request would stop.
	GrantedParty, UserID, QueuedUserID, FunctionalAlias, RevokedUser Text
	// GrantedUsers, SSRCs and FunctionalAliases describe several talkers, in one order.
	GrantedUsers      []Text
	SSRCs             []uint32
	FunctionalAliases []Text

	// QueueingCapability (1 or 0), ParticipantType and at least one of References
	// make up the Track Info.
	QueueingCapability uint8
	ParticipantType    Text
	References         []uint32

	// Location is the data that follows LocationType; it is empty but not nil for
	// type 0, "not provided". Locations is LocationCount such types, each with its
	// data. Neither is decoded.
	LocationType, LocationCount uint8
	Location, Locations         []byte

	// Purpose, Result and QueuedUsers make up a Queued Floor Requests.
	Purpose     Purpose
	HasPurpose  bool
	Result      Result
	HasResult   bool
	QueuedUsers []Text

	// The members from here to KeyMessage belong to MCPC messages.

	// SessionType and SessionURI make up the Session Identity.
	SessionType                      SessionType
	SessionURI                       Text
	GroupURI, InviterURI, InviteeURI Text
	WarningText                      Text
	// MediaStream and ControlChannel are the numbers of the call's m= lines.
	// ControlChannel is 0 without floor control.
	MediaStream, ControlChannel uint8
	HasMediaStreams             bool
	AnswerState                 AnswerState
	HasAnswerState              bool
	AckReason                   AckReason
	HasAckReason                bool
	DisconnectReason            DisconnectReason
	HasDisconnectReason         bool
	// KeyMessage is the MIKEY message that carries a private call's key.
	KeyMessage []byte

	// Extra holds, in order, the fields that are in no member: unknown ones,
	// repeats, and known ones whose length or count is wrong.
	Extra []Field
	// Rest is a last field that is cut, which Append refuses after an edit, or the
	// whole body of an unknown Type.
	Rest []byte

	source []byte // what was parsed; nil in a built packet
	failed bool   // the last Parse did
}

var errNotFloor error = Error{Kind: ErrNotFloor}

// Parse reads one message. It fails, with ErrNotFloor, only if data does not
// start with the header of one; see Validate for all other faults. Anything after
// the packet is kept as stray bytes: use [tbcp.Frames] for a datagram that may
// hold several. After a failure p is empty, and Validate and Append return that
// error until Reset is called or a member is set.
func (p *Packet) Parse(data []byte) error {
	p.Reset()
	if !isMessage(data) {
		p.failed = true
		return errNotFloor
	}
	p.source = data
	p.decode()
	return nil
}

// ParseFrame is Parse for one packet of a datagram.
func (p *Packet) ParseFrame(f tbcp.Frame) error { return p.Parse(f.Data) }

// Validate returns the first of Errors, or nil.
func (p *Packet) Validate() error {
	if e := p.firstError(); e.Kind != 0 {
		return e
	}
	return nil
}

// firstError is kept out of line so that Validate can be inlined.
//
//go:noinline
func (p *Packet) firstError() (first Error) {
	for first = range p.Errors() {
		break
	}
	return first
}

// Errors returns the faults in the order of the bytes, at most one for each value.
// For a packet that was built, or whose type or body was edited, they are what
// Append refuses.
func (p *Packet) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) {
		if p.matchesSource() {
			p.sourceErrors(yield)
		} else {
			p.memberErrors(yield)
		}
	}
}

// Has reports whether the members of a known field say that it is present.
func (p *Packet) Has(id FieldID) bool {
	m := p.members(id.Current())
	return m.stated()
}

// Fields returns the fields of Raw in their order and with their IDs as sent,
// whatever was edited since. There are none if its type is unknown.
func (p *Packet) Fields() iter.Seq[Field] {
	return func(yield func(Field) bool) {
		for r := p.reader(); r.next() && yield(r.Field); {
			continue
		}
	}
}

// Subtype returns the subtype on the wire, with its Ack bit.
func (p *Packet) Subtype() uint8 {
	if p.AckExpected {
		return uint8(p.Type&typeMask) | ackBit
	}
	return uint8(p.Type & typeMask)
}

// Raw returns the bytes that were parsed, whatever was edited since. It is nil
// for a packet that was built.
func (p *Packet) Raw() []byte { return view.Cap(p.source) }

// Body returns the part of Raw between the header and any RTCP padding.
func (p *Packet) Body() []byte {
	if p.source == nil {
		return nil
	}
	return view.Cap(p.source[headerLen:bodyEnd(p.source)])
}

// Reset makes p the zero value, but keeps the capacity of its lists.
func (p *Packet) Reset() {
	granted, aliases, queued := p.GrantedUsers[:0], p.FunctionalAliases[:0], p.QueuedUsers[:0]
	ssrcs, references, extra := p.SSRCs[:0], p.References[:0], p.Extra[:0]
	*p = Packet{}
	p.GrantedUsers, p.FunctionalAliases, p.QueuedUsers = granted, aliases, queued
	p.SSRCs, p.References, p.Extra = ssrcs, references, extra
}

// Clone returns a copy that shares no memory with p or its input.
func (p *Packet) Clone() *Packet {
	c := *p
	c.source = bytes.Clone(p.source)
	c.GrantedUsers, c.FunctionalAliases, c.QueuedUsers = slices.Clone(p.GrantedUsers), slices.Clone(p.FunctionalAliases), slices.Clone(p.QueuedUsers)
	c.SSRCs, c.References, c.Extra = slices.Clone(p.SSRCs), slices.Clone(p.References), slices.Clone(p.Extra)
	c.detach()
	return &c
}

// detach replaces every text and byte slice of the members by a copy.
func (p *Packet) detach() {
	for i := range layouts {
		m := p.members(layouts[i].id)
		if m.data != nil {
			*m.data = Text(*m.data).Clone()
		}
		for j, text := range get(m.texts) {
			(*m.texts)[j] = text.Clone()
		}
	}
	for i, f := range p.Extra {
		p.Extra[i].Value = Text(f.Value).Clone()
	}
	p.Rest = Text(p.Rest).Clone()
}
