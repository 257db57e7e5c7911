package sip

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// Step is one SIP message in its context, or one expiry.
type Step struct {
	// Record is the message, or for an expiry the message that was left waiting.
	*Record
	model.Place
	Call     *Call
	Tx       *Transaction
	Exchange *Exchange

	// Resent is set for a request that its transaction has seen before, and
	// Repeat for any message whose very bytes it has seen.
	Resent, Repeat bool
	// First is set on the first hop where this message is seen. Dialogs and
	// subscriptions advance only then.
	First bool
	// Forwards is the same message on an earlier hop, as a proxy received it.
	Forwards *Record
	// Misbranched is set if Tx was found by CSeq and addresses, because the
	// message's top Via matches no transaction.
	Misbranched bool
	// Original is the transaction that a CANCEL, or the ACK of a failure, is for.
	Original *Transaction

	// Dialog is nil outside a dialog. Sender and Peer are its sides, as seen from
	// the user agent that wrote this message.
	Dialog       *Dialog
	Sender, Peer *Side
	Invite       *Invite
	Subscription *Subscription
	// Stray is set for a request that misses its dialog, which is then Meant.
	Stray Stray
	Meant *Dialog

	// Role is the part that the message has to play in offer and answer, whether
	// or not it carries SDP. It is set only with First. Offer is set for Answers.
	Role  Role
	Offer *Record

	// Refusal is set for CredentialsRefused.
	Refusal *Refusal

	message *decode.Message
	// upstream is Forwards, if that belongs to the same call.
	upstream *Record
}

// CreatesDialog reports whether the message belongs to the exchange that created its dialog.
func (s *Step) CreatesDialog() bool { return s.Dialog != nil && s.Dialog.Initial == s.Exchange }

// withholdsTag reports whether the message would begin a dialog, but has no tag of its sender.
func (s *Step) withholdsTag() bool {
	switch {
	case s.Hash.FromTag != 0 && s.Hash.ToTag != 0, !s.Exchange.Initial:
		return false
	case s.Method != sipmsg.MethodInvite && s.Method != sipmsg.MethodSubscribe && s.Method != sipmsg.MethodRefer:
		return false
	case s.IsRequest():
		return s.Hash.FromTag == 0
	}
	return s.Hash.ToTag == 0 && s.IsSuccess()
}

// RequestHad reports whether the request was seen on this hop, with a header free of faults.
func (s *Step) RequestHad(id sipmsg.HeaderID) bool {
	return s.Tx.Request != nil && s.Tx.Request.Valid(id)
}

// Expiry is something that did not happen in time.
type Expiry uint8

// The expiries, each with the message that its Step points to.
const (
	Unanswered                Expiry = iota + 1 // a request without a final response
	FailureUnacknowledged                       // a 300 to 699 to INVITE without its ACK
	SuccessUnacknowledged                       // a 2xx to INVITE without its ACK
	ProvisionalUnacknowledged                   // a reliable 1xx without its PRACK
	Unnotified                                  // a 2xx to SUBSCRIBE or REFER without a NOTIFY
	Unterminated                                // the last NOTIFY of a subscription that never ended
	SessionExpired                              // the 2xx that last set a session timer
	CredentialsRefused                          // the first request of a run whose credentials were refused
	DialogForgotten                             // none: the dialog's state is being dropped
	ExpiryCount
)
