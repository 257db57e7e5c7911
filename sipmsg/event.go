package sipmsg

// Event is the value of an Event header (RFC 3265 7.2.1). Its fields are views
// into the parsed text.
type Event struct {
	Type   Text // the package and any templates, such as refer or presence.winfo
	ID     Text
	Params Params

	parsed bool
}

func (v *Event) read(s *scanner) bool {
	if from := s.i; !s.token(&v.Type, ErrToken) || !isEventType(v.Type) {
		return s.fail(ErrEventType, from, s.i)
	}
	var p paramReader
	for s.param(&p) {
		if p.is("id") {
			v.ID, v.parsed = s.expect(&p, p.token), true
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *Event) write(w *writer) {
	w.token(v.Type, ErrToken)
	w.require(isEventType(v.Type), ErrEventType)
	w.params(v.Params, textField("id", formToken, v.ID, v.parsed))
}

// SubscriptionState is the value of a Subscription-State header (RFC 3265
// 7.2.3). Its fields are views into the parsed text.
type SubscriptionState struct {
	State         Text // active, pending, terminated or another token
	Reason        Text
	Expires       uint32
	HasExpires    bool
	RetryAfter    uint32
	HasRetryAfter bool
	Params        Params

	parsedReason, parsedExpires, parsedRetryAfter bool
}

// IsTerminated reports whether the state is terminated, in any case.
func (v *SubscriptionState) IsTerminated() bool { return v.State.EqualFold("terminated") }

func (v *SubscriptionState) read(s *scanner) bool {
	if !s.token(&v.State, ErrToken) {
		return false
	}
	var p paramReader
	for s.param(&p) {
		switch {
		case p.is("reason"):
			v.Reason, v.parsedReason = s.expect(&p, p.token), true
		case p.is("expires"):
			v.Expires, v.HasExpires = s.uint32Param(&p)
			v.parsedExpires = true
		case p.is("retry-after"):
			v.RetryAfter, v.HasRetryAfter = s.uint32Param(&p)
			v.parsedRetryAfter = true
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *SubscriptionState) write(w *writer) {
	w.token(v.State, ErrToken)
	w.params(v.Params,
		textField("reason", formToken, v.Reason, v.parsedReason),
		numberField("expires", v.Expires, v.HasExpires, v.parsedExpires),
		numberField("retry-after", v.RetryAfter, v.HasRetryAfter, v.parsedRetryAfter))
}

// ReferSub is the value of a Refer-Sub header (RFC 4488 4). Params is a view
// into the parsed text.
type ReferSub struct {
	Subscribe bool // the REFER creates a subscription
	Params    Params
}

func (v *ReferSub) read(s *scanner) bool {
	var word Text
	if from := s.i; !s.token(&word, ErrReferSub) || !isOneOf(word, "true", "false") {
		return s.fail(ErrReferSub, from, s.i)
	}
	v.Subscribe = word.EqualFold("true")
	return s.genericParams(&v.Params)
}

func (v *ReferSub) write(w *writer) {
	if v.Subscribe {
		w.literal("true")
	} else {
		w.literal("false")
	}
	w.params(v.Params)
}

// Replaces is the value of a Replaces header (RFC 3891 6.1). Its fields are
// views into the parsed text.
type Replaces struct {
	CallID, ToTag, FromTag Text
	EarlyOnly              bool
	Params                 Params

	parsedEarlyOnly bool
}

func (v *Replaces) read(s *scanner) bool {
	from := s.i
	var id CallID
	if !id.read(s) {
		return false
	}
	v.CallID = id.Text
	var p paramReader
	for s.param(&p) {
		switch {
		case p.is("to-tag"):
			v.ToTag = s.expect(&p, p.token)
		case p.is("from-tag"):
			v.FromTag = s.expect(&p, p.token)
		case p.Value == nil && p.is("early-only"):
			v.EarlyOnly, v.parsedEarlyOnly = true, true
		}
	}
	return s.endParams(&p, &v.Params) && (v.ToTag != nil && v.FromTag != nil || s.fail(ErrReplaces, from, s.i))
}

func (v *Replaces) write(w *writer) {
	(&CallID{v.CallID}).write(w)
	w.require(len(v.ToTag) > 0 && len(v.FromTag) > 0, ErrReplaces)
	w.params(v.Params,
		textField("to-tag", formToken, v.ToTag, true),
		textField("from-tag", formToken, v.FromTag, true),
		flagField("early-only", v.EarlyOnly, v.parsedEarlyOnly))
}

// TargetDialog is the value of a Target-Dialog header (RFC 4538 7). Its fields are
// views into the parsed text. The grammar lets either tag be absent.
type TargetDialog struct {
	CallID, LocalTag, RemoteTag Text
	Params                      Params

	parsedLocal, parsedRemote bool
}

func (v *TargetDialog) read(s *scanner) bool {
	var id CallID
	if !id.read(s) {
		return false
	}
	v.CallID = id.Text
	var p paramReader
	for s.param(&p) {
		if p.is("local-tag") {
			v.LocalTag, v.parsedLocal = s.expect(&p, p.token), true
		} else if p.is("remote-tag") {
			v.RemoteTag, v.parsedRemote = s.expect(&p, p.token), true
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *TargetDialog) write(w *writer) {
	(&CallID{v.CallID}).write(w)
	w.params(v.Params,
		textField("local-tag", formToken, v.LocalTag, v.parsedLocal),
		textField("remote-tag", formToken, v.RemoteTag, v.parsedRemote))
}

// Reason is one value of a Reason header (RFC 3326 2). Its fields are views into
// the parsed text.
type Reason struct {
	Protocol Text // SIP, Q.850 or another token
	Cause    uint32
	HasCause bool
	Text     Text // with its quotes; see AppendUnquoted and AppendQuoted
	Params   Params

	parsedCause, parsedText bool
}

func (v *Reason) read(s *scanner) bool {
	if !s.token(&v.Protocol, ErrToken) {
		return false
	}
	var p paramReader
	for s.param(&p) {
		if p.is("cause") {
			v.Cause, v.HasCause = s.uint32Param(&p)
			v.parsedCause = true
		} else if p.is("text") {
			v.Text, v.parsedText = s.expect(&p, p.Value != nil && p.Value[0] == '"'), true
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *Reason) write(w *writer) {
	w.token(v.Protocol, ErrToken)
	w.params(v.Params, numberField("cause", v.Cause, v.HasCause, v.parsedCause), textField("text", formQuoted, v.Text, v.parsedText))
}
