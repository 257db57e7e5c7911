package sipmsg

// AnswerMode is the value of Answer-Mode or Priv-Answer-Mode (RFC 5373 2). Its
// fields are views into the parsed text.
type AnswerMode struct {
	Mode    Text // Manual, Auto or another token
	Require bool
	Params  Params

	parsed bool
}

// IsAuto reports whether the mode is Auto, in any case.
func (v *AnswerMode) IsAuto() bool { return v.Mode.EqualFold("Auto") }

// IsManual reports whether the mode is Manual, in any case.
func (v *AnswerMode) IsManual() bool { return v.Mode.EqualFold("Manual") }

func (v *AnswerMode) read(s *scanner) bool {
	if !s.token(&v.Mode, ErrToken) {
		return false
	}
	var p paramReader
	for s.param(&p) {
		if p.Value == nil && p.is("require") {
			v.Require, v.parsed = true, true
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *AnswerMode) write(w *writer) {
	w.token(v.Mode, ErrToken)
	w.params(v.Params, flagField("require", v.Require, v.parsed))
}

// AnswerState is the value of a P-Answer-State header (RFC 4964 7.1). Its fields
// are views into the parsed text.
type AnswerState struct {
	State  Text // Confirmed, Unconfirmed or another token
	Params Params
}

// IsConfirmed reports whether the state is Confirmed, in any case.
func (v *AnswerState) IsConfirmed() bool { return v.State.EqualFold("Confirmed") }

// IsUnconfirmed reports whether the state is Unconfirmed, in any case.
func (v *AnswerState) IsUnconfirmed() bool { return v.State.EqualFold("Unconfirmed") }

func (v *AnswerState) read(s *scanner) bool {
	return s.token(&v.State, ErrToken) && s.genericParams(&v.Params)
}

func (v *AnswerState) write(w *writer) {
	w.token(v.State, ErrToken)
	w.params(v.Params)
}

// AlertingMode is the value of a P-Alerting-Mode header. No RFC defines it; the
// PoC 1 call flows show Manual, Automatic and MAO (manual answer override), and
// any token with parameters is accepted. Its fields are views into the parsed text.
type AlertingMode struct {
	Mode   Text
	Params Params
}

func (v *AlertingMode) read(s *scanner) bool {
	return s.token(&v.Mode, ErrToken) && s.genericParams(&v.Params)
}

func (v *AlertingMode) write(w *writer) {
	w.token(v.Mode, ErrToken)
	w.params(v.Params)
}
