package decode

import (
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// Facts are the values of a SIP message that are worth remembering. They hold
// no views, so they outlive the message. Texts are kept as hashes: equal hashes
// settle a comparison, and a rule looks at the bytes only where they differ.
// A value is zero if its header is absent or broken.
type Facts struct {
	// Has holds the headers that are present, and Broken those with a fault.
	Has, Broken HeaderSet
	// Method is that of the request line, or of a response's CSeq.
	Method sipmsg.Method
	// Status is 0 in a request.
	Status uint16
	// Trackable is set if the start line, Via, Call-ID and CSeq can be read.
	Trackable bool
	// Cookie is set if the top branch claims to be unique (RFC 3261 8.1.1.7).
	Cookie bool

	Supported, Require Options
	Refresher          Refresher
	// Agent and Release come from the PoC token in User-Agent or Server. Release
	// is 10 for 1.0, 21 for 2.1 and 0 for PCPS.
	Agent   Agent
	Release uint8
	// Profiles has those of which the message shows a feature tag, token, header or stream.
	Profiles model.Profiles
	// NamesHidden is set if a recipient-list-history has a blind or anonymized entry.
	NamesHidden bool
	// SDPGarbled is set if the offer or answer is cut, or has lines that cannot be read.
	SDPGarbled bool
	// SDPHidden is set if an offer or answer may be compressed, encrypted or given by
	// reference, or is one of several alternatives.
	SDPHidden bool

	ViaCount, RecordRouteCount, ContactCount int32
	CSeq, MaxForwards, RSeq                  uint32
	SessionExpires, MinSE, Expires           uint32
	// SDPStart and SDPEnd place the session description that counts as an offer
	// or answer. Both are 0 if there is none.
	SDPStart, SDPEnd int32

	Hash Hashes
}

// Hashes stand for the texts of a message.
type Hashes struct {
	Whole, CallID, FromTag, ToTag Hash
	// TopVia covers the sent-by and branch of the first Via.
	TopVia Hash

	Body, SDP, CSeqMethod, RequestURI, FromURI, ToURI ShortHash
	// Contact is the URI of the first Contact.
	Contact ShortHash
	// Vias covers all Vias in order, and Originator the bottom sent-by alone.
	Vias, Originator ShortHash
	// These cover the URIs of a header in order. ReturnRoute is RecordRoute
	// reversed, which is the Route that the caller must use.
	Route, RecordRoute, ReturnRoute ShortHash
}

// Trail has the hashes that only the message at hand is asked for.
type Trail struct {
	// NextVia and BottomVia are like TopVia.
	NextVia, BottomVia Hash
	// These are Vias and RecordRoute without their first value.
	LowerVias, LowerRecordRoute ShortHash
}

// Options is a set of the option tags that rules ask about.
type Options uint16

// The option tags.
const (
	Timer Options = 1 << iota
	Reliable
	NoReferSub
	FromChange
	// NoImplicitSub is nosub or explicitsub (RFC 7614).
	NoImplicitSub
)

// Has reports whether o includes tag.
func (o Options) Has(tag Options) bool { return o&tag != 0 }

// Refresher is the refresher parameter of Session-Expires.
type Refresher uint8

// The refreshers.
const (
	NoRefresher Refresher = iota
	UAC
	UAS
)

func (r Refresher) String() string { return [...]string{"none", "uac", "uas"}[r] }

// Agent is what a PoC release token says that its sender is.
type Agent uint8

// The agents.
const (
	UnknownAgent Agent = iota
	Client
	Server
)

// Valid reports whether the message has this header, free of faults.
func (f *Facts) Valid(id sipmsg.HeaderID) bool { return f.Has.Has(id) && !f.Broken.Has(id) }

// IsRequest reports whether the message is a request.
func (f *Facts) IsRequest() bool { return f.Status == 0 }

// IsProvisional reports whether the status is 101 to 199. A 100 is left out: it
// goes one hop and belongs to no dialog.
func (f *Facts) IsProvisional() bool { return f.Status > 100 && f.Status < 200 }

// IsSuccess reports whether the status is 2xx.
func (f *Facts) IsSuccess() bool { return f.Status >= 200 && f.Status < 300 }

// IsFailure reports whether the status is 300 or above.
func (f *Facts) IsFailure() bool { return f.Status >= 300 }

// IsReliable reports whether this is a provisional response that asks for a
// PRACK, by either of the two marks that RFC 3262 gives it.
func (f *Facts) IsReliable() bool {
	return f.IsProvisional() && (f.Require.Has(Reliable) || f.Has.Has(sipmsg.HeaderRSeq))
}

// HasSDP reports whether the message carries what can be an offer or answer.
func (f *Facts) HasSDP() bool { return f.SDPEnd > 0 }

// Allows reports whether the sender lists tag in Supported or Require.
func (f *Facts) Allows(tag Options) bool { return (f.Supported | f.Require).Has(tag) }
