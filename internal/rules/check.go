package rules

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
)

// Check is a rule's function, as one of the types below. Its type says what it
// reads, and so when it can run.
type Check interface{ run(*Runner) }

// These see one message alone, and run on any goroutine.
type (
	// MessageCheck is called once for a message.
	MessageCheck func(*MessageContext)
	// PartCheck is called for each part of the kinds in On.Part.
	PartCheck func(*PartContext)
	// PacketCheck is called for each message of a datagram of TBCP.
	PacketCheck func(*PacketContext)
)

// These see tracked state, and run in capture order.
type (
	// DialogCheck is called for the copies of a SIP message that On.Tracked names.
	DialogCheck func(*DialogContext)
	// DialogPartCheck is called for each part of those, of the kinds in On.Part.
	DialogPartCheck func(*DialogPartContext)
	// AnswerCheck is called for such a part if it answers an offer, and both are whole.
	AnswerCheck func(*AnswerContext)
	// SessionCheck is called for those that play a part in a session.
	SessionCheck func(*SessionContext)
	// ExpiryCheck is called when what On.Expiry names does not happen in time.
	ExpiryCheck func(*ExpiryContext)
)

// These see the user plane, and run in capture order too.
type (
	// FloorCheck is called for the floor messages that On.Standing and On.Acts name.
	FloorCheck func(*FloorContext)
	// RTPCheck is called for the RTP packets that have On.Signs, or a Standing other than Admitted.
	RTPCheck func(*RTPContext)
	// TalkCheck is called for the admitted RTP packets that a client sends under a floor,
	// unless it holds the floor and is within its time.
	TalkCheck func(*TalkContext)
	// OverdueCheck is called when what On.Overdue names does not happen in time.
	OverdueCheck func(*OverdueContext)
	// StreamCheck is called for each stream of an answered call, when the call or the capture ends.
	StreamCheck func(*StreamContext)
	// SpeechCheck is called for each way in which the talk bursts of a session failed, when that ends.
	SpeechCheck func(*SpeechContext)
	// FrameCheck is called for each MSRP frame, in any call or none.
	FrameCheck func(*FrameContext)
	// FrameOverdueCheck is called with the first line of a SEND, when what
	// On.FrameOverdue names does not come in time.
	FrameOverdueCheck func(*MessageContext)
	// Checks has several of these, for a fault that more than one kind of packet can show.
	Checks []Check
)

// Runner calls checks. Its owner fills in the context that they need, and the
// others share that one's message and drafts. It serves one goroutine.
type Runner struct {
	MessageContext
	Dialog  DialogContext
	Session SessionContext
	Expiry  ExpiryContext
	Floor   FloorContext
	RTP     RTPContext
	Talk    TalkContext
	Overdue OverdueContext
	Frame   FrameContext
	Stream  StreamContext
	Speech  SpeechContext
	Trouble TroubleContext

	part       PartContext
	packet     PacketContext
	dialogPart DialogPartContext
	answer     AnswerContext
}

// NewRunner returns a runner whose checks assume a PoC release where a message names none.
func NewRunner(assumedRelease uint8) *Runner {
	r := new(Runner)
	r.AssumedRelease = assumedRelease
	message := &r.MessageContext
	r.part.MessageContext, r.packet.MessageContext = message, message
	r.Dialog.MessageContext, r.Overdue.MessageContext = message, message
	r.Floor.MessageContext, r.RTP.MessageContext, r.Talk.MessageContext = message, message, message
	r.dialogPart.DialogContext, r.Session.DialogContext = &r.Dialog, &r.Dialog
	r.Frame.MessageContext = message
	r.answer.DialogPartContext = &r.dialogPart
	r.Expiry.Reporter, r.Stream.Reporter, r.Speech.Reporter = &r.Reporter, &r.Reporter, &r.Reporter
	return r
}

// Run calls the checks of those rules that apply to traffic of these profiles.
func (r *Runner) Run(list []*Rule, traffic model.Profiles) {
	for _, rule := range list {
		if rule.AppliesTo(traffic) {
			r.Rule = rule
			rule.Check.run(r)
		}
	}
}

func (check MessageCheck) run(r *Runner) { check(&r.MessageContext) }

func (check PartCheck) run(r *Runner) {
	on := &r.Rule.On
	for i := range r.Parts {
		if part := &r.Parts[i]; on.wants(part) {
			r.part.Part = part
			check(&r.part)
		}
	}
}

func (check PacketCheck) run(r *Runner) {
	for i := range r.Packets {
		r.packet.Packet = &r.Packets[i]
		check(&r.packet)
	}
}

func (check DialogCheck) run(r *Runner) { check(&r.Dialog) }

func (check DialogPartCheck) run(r *Runner) {
	on := &r.Rule.On
	for i := range r.Parts {
		if part := &r.Parts[i]; on.wants(part) {
			r.dialogPart.Part = part
			check(&r.dialogPart)
		}
	}
}

func (check AnswerCheck) run(r *Runner) {
	on := &r.Rule.On
	for i := range r.Parts {
		r.dialogPart.Part = &r.Parts[i]
		if on.wants(r.dialogPart.Part) && r.answer.pair() {
			check(&r.answer)
		}
	}
}

func (check SessionCheck) run(r *Runner) {
	if r.Session.Link != nil {
		check(&r.Session)
	}
}

func (check ExpiryCheck) run(r *Runner) { check(&r.Expiry) }

func (check FloorCheck) run(r *Runner) { check(&r.Floor) }

func (check RTPCheck) run(r *Runner) { check(&r.RTP) }

func (check TalkCheck) run(r *Runner) { check(&r.Talk) }

func (check OverdueCheck) run(r *Runner) { check(&r.Overdue) }

func (check StreamCheck) run(r *Runner) { check(&r.Stream) }

func (check SpeechCheck) run(r *Runner) { check(&r.Speech) }

func (check FrameCheck) run(r *Runner) { check(&r.Frame) }

func (check FrameOverdueCheck) run(r *Runner) { check(&r.MessageContext) }

func (Checks) run(*Runner) { panic("rules: Checks are run one by one, through Rule.Split") }

// Split returns a rule for each of r's Checks, or else r itself.
func (r *Rule) Split() []*Rule {
	checks, several := r.Check.(Checks)
	if !several {
		return []*Rule{r}
	}
	var split []*Rule
	for _, check := range checks {
		single := *r
		single.Check = check
		split = append(split, &single)
	}
	return split
}

func (on *On) wants(part *decode.Part) bool {
	return part.Kind&on.Part != 0 && (part.Faulty || !on.Faulty)
}
