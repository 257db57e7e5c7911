package sipmsg

// Each accessor repeats the same lines so that it is inlined, and its error
// reaches the heap only if the caller keeps it.

// Via returns the topmost Via value.
func (hs Headers) Via() (v Via, err error) {
	if e := hs.decode(HeaderVia, &v); e.Kind != 0 {
		err = e
	}
	return
}

// From returns the From value.
func (hs Headers) From() (v Address, err error) {
	if e := hs.decode(HeaderFrom, &v); e.Kind != 0 {
		err = e
	}
	return
}

// To returns the To value.
func (hs Headers) To() (v Address, err error) {
	if e := hs.decode(HeaderTo, &v); e.Kind != 0 {
		err = e
	}
	return
}

// Contact returns the first Contact value.
func (hs Headers) Contact() (v Address, err error) {
	if e := hs.decode(HeaderContact, &v); e.Kind != 0 {
		err = e
	}
	return
}

// CallID returns the Call-ID value.
func (hs Headers) CallID() (v CallID, err error) {
	if e := hs.decode(HeaderCallID, &v); e.Kind != 0 {
		err = e
	}
	return
}

// CSeq returns the CSeq value.
func (hs Headers) CSeq() (v CSeq, err error) {
	if e := hs.decode(HeaderCSeq, &v); e.Kind != 0 {
		err = e
	}
	return
}

// MaxForwards returns the Max-Forwards value.
func (hs Headers) MaxForwards() (v Number, err error) {
	if e := hs.decode(HeaderMaxForwards, &v); e.Kind != 0 {
		err = e
	}
	return
}

// Expires returns the Expires value.
func (hs Headers) Expires() (v Number, err error) {
	if e := hs.decode(HeaderExpires, &v); e.Kind != 0 {
		err = e
	}
	return
}

// ContentLength returns the Content-Length value.
func (hs Headers) ContentLength() (v Number, err error) {
	if e := hs.decode(HeaderContentLength, &v); e.Kind != 0 {
		err = e
	}
	return
}

// ContentType returns the Content-Type value.
func (hs Headers) ContentType() (v MediaType, err error) {
	if e := hs.decode(HeaderContentType, &v); e.Kind != 0 {
		err = e
	}
	return
}

// ContentDisposition returns the Content-Disposition value.
func (hs Headers) ContentDisposition() (v Disposition, err error) {
	if e := hs.decode(HeaderContentDisposition, &v); e.Kind != 0 {
		err = e
	}
	return
}

// ContentID returns the Content-ID value.
func (hs Headers) ContentID() (v ContentID, err error) {
	if e := hs.decode(HeaderContentID, &v); e.Kind != 0 {
		err = e
	}
	return
}

// SessionExpires returns the Session-Expires value.
func (hs Headers) SessionExpires() (v SessionExpires, err error) {
	if e := hs.decode(HeaderSessionExpires, &v); e.Kind != 0 {
		err = e
	}
	return
}

// Event returns the Event value.
func (hs Headers) Event() (v Event, err error) {
	if e := hs.decode(HeaderEvent, &v); e.Kind != 0 {
		err = e
	}
	return
}

// SubscriptionState returns the Subscription-State value.
func (hs Headers) SubscriptionState() (v SubscriptionState, err error) {
	if e := hs.decode(HeaderSubscriptionState, &v); e.Kind != 0 {
		err = e
	}
	return
}

// ReferTo returns the Refer-To value.
func (hs Headers) ReferTo() (v Address, err error) {
	if e := hs.decode(HeaderReferTo, &v); e.Kind != 0 {
		err = e
	}
	return
}

// ReferredBy returns the Referred-By value.
func (hs Headers) ReferredBy() (v Address, err error) {
	if e := hs.decode(HeaderReferredBy, &v); e.Kind != 0 {
		err = e
	}
	return
}

// AssertedIdentity returns the first P-Asserted-Identity value.
func (hs Headers) AssertedIdentity() (v Address, err error) {
	if e := hs.decode(HeaderPAssertedIdentity, &v); e.Kind != 0 {
		err = e
	}
	return
}

// Privacy returns the Privacy value.
func (hs Headers) Privacy() (v Privacy, err error) {
	if e := hs.decode(HeaderPrivacy, &v); e.Kind != 0 {
		err = e
	}
	return
}

// AnswerMode returns the Answer-Mode value.
func (hs Headers) AnswerMode() (v AnswerMode, err error) {
	if e := hs.decode(HeaderAnswerMode, &v); e.Kind != 0 {
		err = e
	}
	return
}

// AnswerState returns the P-Answer-State value.
func (hs Headers) AnswerState() (v AnswerState, err error) {
	if e := hs.decode(HeaderPAnswerState, &v); e.Kind != 0 {
		err = e
	}
	return
}

// UserAgent returns the User-Agent value.
func (hs Headers) UserAgent() (v Products, err error) {
	if e := hs.decode(HeaderUserAgent, &v); e.Kind != 0 {
		err = e
	}
	return
}

// Server returns the Server value.
func (hs Headers) Server() (v Products, err error) {
	if e := hs.decode(HeaderServer, &v); e.Kind != 0 {
		err = e
	}
	return
}

// PreferredIdentity returns the first P-Preferred-Identity value.
func (hs Headers) PreferredIdentity() (v Address, err error) {
	if e := hs.decode(HeaderPPreferredIdentity, &v); e.Kind != 0 {
		err = e
	}
	return
}

// PrivAnswerMode returns the Priv-Answer-Mode value.
func (hs Headers) PrivAnswerMode() (v AnswerMode, err error) {
	if e := hs.decode(HeaderPrivAnswerMode, &v); e.Kind != 0 {
		err = e
	}
	return
}

// AlertingMode returns the P-Alerting-Mode value.
func (hs Headers) AlertingMode() (v AlertingMode, err error) {
	if e := hs.decode(HeaderPAlertingMode, &v); e.Kind != 0 {
		err = e
	}
	return
}

// MinSE returns the Min-SE value.
func (hs Headers) MinSE() (v MinSE, err error) {
	if e := hs.decode(HeaderMinSE, &v); e.Kind != 0 {
		err = e
	}
	return
}

// RSeq returns the RSeq value.
func (hs Headers) RSeq() (v Number, err error) {
	if e := hs.decode(HeaderRSeq, &v); e.Kind != 0 {
		err = e
	}
	return
}

// RAck returns the RAck value.
func (hs Headers) RAck() (v RAck, err error) {
	if e := hs.decode(HeaderRAck, &v); e.Kind != 0 {
		err = e
	}
	return
}

// ReferSub returns the Refer-Sub value.
func (hs Headers) ReferSub() (v ReferSub, err error) {
	if e := hs.decode(HeaderReferSub, &v); e.Kind != 0 {
		err = e
	}
	return
}

// Replaces returns the Replaces value.
func (hs Headers) Replaces() (v Replaces, err error) {
	if e := hs.decode(HeaderReplaces, &v); e.Kind != 0 {
		err = e
	}
	return
}

// TargetDialog returns the Target-Dialog value.
func (hs Headers) TargetDialog() (v TargetDialog, err error) {
	if e := hs.decode(HeaderTargetDialog, &v); e.Kind != 0 {
		err = e
	}
	return
}
