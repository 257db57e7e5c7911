package tbcp

import (
	"bytes"
	"iter"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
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

// Field is an optional field: on the wire an ID, a length byte and the value.
// After Parse, Value is a view of the input.
type Field struct {
	ID    FieldID
	Value []byte
}

// Packet is one floor message. Type says which members have a meaning: Parse
// leaves the others zero and Append ignores them. An optional text is absent
// when it is nil, and an optional number X when it is 0 and HasX is false. The
// zero value is a Request from SSRC 0.
//
// After Parse, texts and byte slices are views of the input, valid for as long
// as that is left unchanged, and the next Parse reuses Extra. Clone makes a copy
// that outlives both.
type Packet struct {
	Type Type
	// AckExpected marks a Taken that asks for an Ack (subtype 18).
	AckExpected bool
	// SSRC identifies the sender.
	SSRC uint32

	// Timestamp is when a Request was first made.
	Timestamp    Timestamp
	HasTimestamp bool
	// Priority is optional in a Request. A Queue Status Response always has
	// one, of 8 bits, and does not use HasPriority.
	HasPriority bool
	Priority    Priority
	// Position is the place in the queue, in a Queue Status Response: 0 is not
	// queued, 65535 not available.
	Position uint16

	// StopTalking is the seconds that a Granted allows: 0 is unknown, 65535 no
	// limit. The field is mandatory, so Append always writes it.
	StopTalking uint16
	// Participants is optional in Granted and Taken: 0 is unknown, 65535 that
	// many or more.
	Participants    uint16
	HasParticipants bool

	// DenyReason and the optional Phrase make up a Deny.
	DenyReason DenyReason
	Phrase     Text

	// TalkerSSRC, TalkerURI and the optional TalkerName say who has the floor,
	// in a Taken.
	TalkerURI  Text
	TalkerName Text
	TalkerSSRC uint32

	// Sequence is the number of the burst's last RTP packet, in a Release.
	// IgnoreSequence says that it has no meaning.
	Sequence       uint16
	IgnoreSequence bool

	// Acknowledged is the subtype that an Ack answers. AckReason has a meaning
	// only if that is Connect.
	Acknowledged Type
	AckReason    AckReason

	// RevokeReason and RetryAfter make up a Revoke. RetryAfter is the seconds
	// until a new request is allowed, and has a meaning only for RevokeTooLong.
	RevokeReason RevokeReason
	RetryAfter   uint16

	// SessionType, ManualAnswerOverride and five optional texts make up a Connect.
	SessionType          SessionType
	ManualAnswerOverride bool
	InviterURI           Text
	InviterName          Text
	SessionURI           Text
	GroupName            Text
	GroupURI             Text

	// Extra holds, in order, the fields that have no member above: unknown
	// ones, repeats, and known ones of the wrong length or in another message.
	Extra []Field
	// Rest is the end of the body that could not be read as fields, and the
	// whole body of an unknown Type.
	Rest []byte

	source    Frame // what was parsed; Data is nil in a built packet
	failed    bool  // the last Parse did
	draft     Draft
	finalOnly bool // the source is not to be read as a draft
}

// Parse reads one floor message. It fails, with ErrNotFloor, only if data does
// not start with the header of one; see Validate for all other faults. Anything
// after the packet is kept as stray bytes: use [Frames] for a datagram that may
// be compound. After a failure p is empty, and Validate and Append return that
// error until Reset is called or a member is set.
func (p *Packet) Parse(data []byte) error {
	if !p.parse(data, false) {
		return errNotFloor
	}
	return nil
}

// ParseFrame is Parse for one packet of a datagram. Its Errors also cover the
// packet's place in that datagram.
func (p *Packet) ParseFrame(f Frame) error {
	if !p.parse(f.Data, f.followed) {
		return errNotFloor
	}
	return nil
}

var errNotFloor error = Error{Kind: ErrNotFloor}

func (p *Packet) parse(data []byte, followed bool) bool {
	p.Reset()
	if !isFloor(data) {
		p.failed = true
		return false
	}
	p.source.Data, p.source.followed = data, followed
	if !p.plainTaken(data) {
		var d decoder
		d.decode(p)
	}
	return true
}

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
func (p *Packet) firstError() Error {
	var found faults
	p.judge(&found)
	return found.list[0]
}

// Errors returns every fault, in the order of the bytes. For a packet that was
// built, or whose type or body was edited, they are what Append refuses.
func (p *Packet) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) {
		var found faults
		p.judge(&found)
		found.each(yield)
	}
}

func (p *Packet) judge(found *faults) {
	if !p.matchesSource(found) {
		*found = faults{}
		p.check(found)
	}
}

// holdsNothing reports whether Parse failed and nothing was built since. The
// members then happen to spell a Request, which nobody sent.
func (p *Packet) holdsNothing() bool {
	return p.failed && p.Type == Request && p.SSRC == 0 && len(p.Extra) == 0 && len(p.Rest) == 0 && p.sameBase(&Packet{})
}

// Subtype returns the subtype on the wire: Type, or TakenAckExpected.
func (p *Packet) Subtype() Type {
	if p.Type == Taken && p.AckExpected {
		return TakenAckExpected
	}
	return p.Type
}

// Raw returns the bytes that were parsed, whatever was edited since. It is nil
// for a packet that was built.
func (p *Packet) Raw() []byte { return view.Cap(p.source.Data) }

// Body returns the part of Raw between the header and any RTCP padding.
func (p *Packet) Body() []byte {
	if p.source.Data == nil {
		return nil
	}
	end, _ := p.source.bodyEnd(headerLen, nil)
	return view.Cap(p.source.Data[headerLen:end])
}

// Padding returns whether Raw has the RTCP padding bit set, and then the count
// in its last byte as received, valid or not.
func (p *Packet) Padding() (count int, set bool) {
	b := p.source.Data
	if b == nil || b[0]&paddingBit == 0 {
		return 0, false
	}
	return int(b[min(declaredLen(b), len(b))-1]), true
}

// Reset makes p the zero value, but keeps the capacity of Extra.
func (p *Packet) Reset() {
	extra := p.Extra[:0]
	*p = Packet{}
	p.Extra = extra
}

// Clone returns a copy that shares no memory with p or its input.
func (p *Packet) Clone() *Packet {
	c := *p
	c.source.Data = bytes.Clone(p.source.Data)
	detach := func(b []byte) []byte {
		if at, ok := view.Offset(p.source.Data, b); ok {
			return view.Cap(c.source.Data[at : at+len(b)])
		}
		return Text(b).Clone()
	}
	for _, text := range [...]*Text{&c.Phrase, &c.TalkerURI, &c.TalkerName,
		&c.InviterURI, &c.InviterName, &c.SessionURI, &c.GroupName, &c.GroupURI} {
		*text = detach(*text)
	}
	c.Rest = detach(p.Rest)
	c.Extra = slices.Clone(p.Extra)
	for i := range c.Extra {
		c.Extra[i].Value = detach(c.Extra[i].Value)
	}
	return &c
}

// The items of a Connect in wire order. The first has the highest flag.
var connectItems = [...]struct {
	kind byte
	name string
}{
	{itemCNAME, "inviter URI"}, {itemNAME, "inviter name"}, {itemCNAME, "session URI"},
	{itemNAME, "group name"}, {itemCNAME, "group URI"},
}

func (p *Packet) connectTexts() [len(connectItems)]*Text {
	return [...]*Text{&p.InviterURI, &p.InviterName, &p.SessionURI, &p.GroupName, &p.GroupURI}
}

// Constants of the body layouts.
const (
	itemCNAME      = 1 // SDES item types, RFC 3550 6.5
	itemNAME       = 2
	maxValueLen    = 255
	topFlag        = 0x8000 // of Release's flags, and of Connect's item flags
	overrideFlag   = 0x80
	ackReasonBits  = 11
	ackReasonMask  = 1<<ackReasonBits - 1
	spareItemFlags = topFlag>>(len(connectItems)-1) - 1
)
