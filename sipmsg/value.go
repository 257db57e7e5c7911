package sipmsg

import "github.com/pocwire/pocwire/internal/base/view"

// Value is a pointer to one of the typed header values of this package, such as
// *[Via] or *[Address]. The constants of [HeaderID] say which type a header has.
//
// The set is closed. Values are told apart by type switches and never called
// through the interface, which would move them to the heap.
type Value interface {
	// Parse reads one value strictly; for a list, that is one item. After a fault
	// the fields hold what could be read.
	Parse(data []byte) error
	// Append appends the value on one line. It refuses a value that would not
	// read back the same, and then returns dst at its old length. If writing to
	// dst could overwrite what the value points to, the result is in a new buffer.
	Append(dst []byte) ([]byte, error)
	// String returns the value as its fields describe it, whether valid or not.
	String() string

	write(w *writer)
}

// syntax names the type of a header's value.
type syntax uint8

const (
	synFreeText syntax = iota
	synAddress
	synAlertingMode
	synAnswerMode
	synAnswerState
	synAuth
	synCSeq
	synCallID
	synChoice
	synContentID
	synDate
	synDisposition
	synEvent
	synMIMEVersion
	synMediaType
	synMinSE
	synNumber
	synPreference
	synPrivacy
	synProducts
	synRAck
	synReason
	synReferSub
	synReplaces
	synResourcePriority
	synRetryAfter
	synSecurityMechanism
	synService
	synSessionExpires
	synSubscriptionState
	synTargetDialog
	synTimestamp
	synToken
	synVia
	synWarning
)

// fits reports whether a value of the given syntax belongs in the header. Any
// does in a header that has no grammar here.
func (id HeaderID) fits(syn syntax) bool { return headerTable[id].syntax == syn || id == HeaderOther }

func (s *scanner) fits(syn syntax) bool { return s.id.fits(syn) || s.fail(ErrValueType, 0, 0) }

// value reads one value into v.
func (s *scanner) value(v Value) bool {
	switch v := v.(type) {
	case *Address:
		*v = Address{}
		return s.fits(synAddress) && s.present() && v.read(s)
	case *AlertingMode:
		*v = AlertingMode{}
		return s.fits(synAlertingMode) && s.present() && v.read(s)
	case *AnswerMode:
		*v = AnswerMode{}
		return s.fits(synAnswerMode) && s.present() && v.read(s)
	case *AnswerState:
		*v = AnswerState{}
		return s.fits(synAnswerState) && s.present() && v.read(s)
	case *Auth:
		*v = Auth{}
		return s.fits(synAuth) && s.present() && v.read(s)
	case *CSeq:
		*v = CSeq{}
		return s.fits(synCSeq) && s.present() && v.read(s)
	case *CallID:
		*v = CallID{}
		return s.fits(synCallID) && s.present() && v.read(s)
	case *Choice:
		*v = Choice{}
		return s.fits(synChoice) && s.present() && v.read(s)
	case *ContentID:
		*v = ContentID{}
		return s.fits(synContentID) && s.present() && v.read(s)
	case *Date:
		*v = Date{}
		return s.fits(synDate) && s.present() && v.read(s)
	case *Disposition:
		*v = Disposition{}
		return s.fits(synDisposition) && s.present() && v.read(s)
	case *Event:
		*v = Event{}
		return s.fits(synEvent) && s.present() && v.read(s)
	case *FreeText:
		*v = FreeText{}
		return s.fits(synFreeText) && v.read(s)
	case *MIMEVersion:
		*v = MIMEVersion{}
		return s.fits(synMIMEVersion) && s.present() && v.read(s)
	case *MediaType:
		*v = MediaType{}
		return s.fits(synMediaType) && s.present() && v.read(s)
	case *MinSE:
		*v = MinSE{}
		return s.fits(synMinSE) && s.present() && v.read(s)
	case *Number:
		*v = 0
		return s.fits(synNumber) && s.present() && v.read(s)
	case *Preference:
		*v = Preference{}
		return s.fits(synPreference) && s.present() && v.read(s)
	case *Privacy:
		*v = Privacy{}
		return s.fits(synPrivacy) && s.present() && v.read(s)
	case *Products:
		*v = Products{}
		return s.fits(synProducts) && s.present() && v.read(s)
	case *RAck:
		*v = RAck{}
		return s.fits(synRAck) && s.present() && v.read(s)
	case *Reason:
		*v = Reason{}
		return s.fits(synReason) && s.present() && v.read(s)
	case *ReferSub:
		*v = ReferSub{}
		return s.fits(synReferSub) && s.present() && v.read(s)
	case *Replaces:
		*v = Replaces{}
		return s.fits(synReplaces) && s.present() && v.read(s)
	case *ResourcePriority:
		*v = ResourcePriority{}
		return s.fits(synResourcePriority) && s.present() && v.read(s)
	case *RetryAfter:
		*v = RetryAfter{}
		return s.fits(synRetryAfter) && s.present() && v.read(s)
	case *SecurityMechanism:
		*v = SecurityMechanism{}
		return s.fits(synSecurityMechanism) && s.present() && v.read(s)
	case *Service:
		*v = Service{}
		return s.fits(synService) && s.present() && v.read(s)
	case *SessionExpires:
		*v = SessionExpires{}
		return s.fits(synSessionExpires) && s.present() && v.read(s)
	case *SubscriptionState:
		*v = SubscriptionState{}
		return s.fits(synSubscriptionState) && s.present() && v.read(s)
	case *TargetDialog:
		*v = TargetDialog{}
		return s.fits(synTargetDialog) && s.present() && v.read(s)
	case *Timestamp:
		*v = Timestamp{}
		return s.fits(synTimestamp) && s.present() && v.read(s)
	case *Token:
		*v = Token{}
		return s.fits(synToken) && s.present() && v.read(s)
	case *Via:
		*v = Via{}
		return s.fits(synVia) && s.present() && v.read(s)
	case *Warning:
		*v = Warning{}
		return s.fits(synWarning) && s.present() && v.read(s)
	}
	return s.fail(ErrValueType, 0, 0)
}

// skipValue reads one value of the header's own type, only to judge it.
func (s *scanner) skipValue() bool {
	switch headerTable[s.id].syntax {
	case synAddress:
		return new(Address).read(s)
	case synAlertingMode:
		return new(AlertingMode).read(s)
	case synAnswerMode:
		return new(AnswerMode).read(s)
	case synAnswerState:
		return new(AnswerState).read(s)
	case synAuth:
		return new(Auth).read(s)
	case synCSeq:
		return new(CSeq).read(s)
	case synCallID:
		return new(CallID).read(s)
	case synChoice:
		return new(Choice).read(s)
	case synContentID:
		return new(ContentID).read(s)
	case synDate:
		return new(Date).read(s)
	case synDisposition:
		return new(Disposition).read(s)
	case synEvent:
		return new(Event).read(s)
	case synMIMEVersion:
		return new(MIMEVersion).read(s)
	case synMediaType:
		return new(MediaType).read(s)
	case synMinSE:
		return new(MinSE).read(s)
	case synNumber:
		return new(Number).read(s)
	case synPreference:
		return new(Preference).read(s)
	case synPrivacy:
		return new(Privacy).read(s)
	case synProducts:
		return new(Products).read(s)
	case synRAck:
		return new(RAck).read(s)
	case synReason:
		return new(Reason).read(s)
	case synReferSub:
		return new(ReferSub).read(s)
	case synReplaces:
		return new(Replaces).read(s)
	case synResourcePriority:
		return new(ResourcePriority).read(s)
	case synRetryAfter:
		return new(RetryAfter).read(s)
	case synSecurityMechanism:
		return new(SecurityMechanism).read(s)
	case synService:
		return new(Service).read(s)
	case synSessionExpires:
		return new(SessionExpires).read(s)
	case synSubscriptionState:
		return new(SubscriptionState).read(s)
	case synTargetDialog:
		return new(TargetDialog).read(s)
	case synTimestamp:
		return new(Timestamp).read(s)
	case synToken:
		return new(Token).read(s)
	case synVia:
		return new(Via).read(s)
	case synWarning:
		return new(Warning).read(s)
	default:
		return new(FreeText).read(s)
	}
}

func (w *writer) value(v Value) {
	syn := headerTable[w.id].syntax
	switch v := v.(type) {
	case *Address:
		syn = synAddress
		v.write(w)
	case *AlertingMode:
		syn = synAlertingMode
		v.write(w)
	case *AnswerMode:
		syn = synAnswerMode
		v.write(w)
	case *AnswerState:
		syn = synAnswerState
		v.write(w)
	case *Auth:
		syn = synAuth
		v.write(w)
	case *CSeq:
		syn = synCSeq
		v.write(w)
	case *CallID:
		syn = synCallID
		v.write(w)
	case *Choice:
		syn = synChoice
		v.write(w)
	case *ContentID:
		syn = synContentID
		v.write(w)
	case *Date:
		syn = synDate
		v.write(w)
	case *Disposition:
		syn = synDisposition
		v.write(w)
	case *Event:
		syn = synEvent
		v.write(w)
	case *FreeText:
		v.write(w)
	case *MIMEVersion:
		syn = synMIMEVersion
		v.write(w)
	case *MediaType:
		syn = synMediaType
		v.write(w)
	case *MinSE:
		syn = synMinSE
		v.write(w)
	case *Number:
		syn = synNumber
		v.write(w)
	case *Preference:
		syn = synPreference
		v.write(w)
	case *Privacy:
		syn = synPrivacy
		v.write(w)
	case *Products:
		syn = synProducts
		v.write(w)
	case *RAck:
		syn = synRAck
		v.write(w)
	case *Reason:
		syn = synReason
		v.write(w)
	case *ReferSub:
		syn = synReferSub
		v.write(w)
	case *Replaces:
		syn = synReplaces
		v.write(w)
	case *ResourcePriority:
		syn = synResourcePriority
		v.write(w)
	case *RetryAfter:
		syn = synRetryAfter
		v.write(w)
	case *SecurityMechanism:
		syn = synSecurityMechanism
		v.write(w)
	case *Service:
		syn = synService
		v.write(w)
	case *SessionExpires:
		syn = synSessionExpires
		v.write(w)
	case *SubscriptionState:
		syn = synSubscriptionState
		v.write(w)
	case *TargetDialog:
		syn = synTargetDialog
		v.write(w)
	case *Timestamp:
		syn = synTimestamp
		v.write(w)
	case *Token:
		syn = synToken
		v.write(w)
	case *Via:
		syn = synVia
		v.write(w)
	case *Warning:
		syn = synWarning
		v.write(w)
	default:
		w.require(false, ErrValueType)
	}
	if !w.id.fits(syn) {
		w.bad = ErrValueType
	}
}

func parseValue(v Value, data []byte) Error {
	s := scanner{b: data}
	s.space()
	if s.value(v) {
		s.end()
	}
	return s.err
}

func appendValue(dst []byte, v Value) ([]byte, error) {
	w := writer{b: dst}
	if valueOverlaps(v, spare(dst)) {
		w.b = view.Cap(dst)
	}
	if w.value(v); w.bad != 0 {
		return dst, Error{Kind: w.bad}
	}
	return w.b, nil
}

// present checks that a value starts at the cursor.
func (s *scanner) present() bool {
	return !s.done() && s.b[s.i] != ',' || s.failHere(ErrEmptyValue)
}
