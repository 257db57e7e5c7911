package sipmsg

// Each Parse repeats the same three lines so that it is inlined, and its error
// reaches the heap only if the caller keeps it.

// Parse implements [Value].
func (v *Address) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Address) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *AlertingMode) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *AlertingMode) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *AnswerMode) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *AnswerMode) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *AnswerState) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *AnswerState) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Auth) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Auth) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *CSeq) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *CSeq) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *CallID) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *CallID) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Choice) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Choice) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *ContentID) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *ContentID) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Date) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Date) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Disposition) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Disposition) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Event) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Event) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *FreeText) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *FreeText) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *MIMEVersion) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *MIMEVersion) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *MediaType) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *MediaType) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *MinSE) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *MinSE) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Number) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Number) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Preference) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Preference) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Privacy) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Privacy) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Products) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Products) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *RAck) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *RAck) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Reason) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Reason) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *ReferSub) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *ReferSub) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Replaces) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Replaces) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *ResourcePriority) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *ResourcePriority) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *RetryAfter) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *RetryAfter) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *SecurityMechanism) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *SecurityMechanism) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Service) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Service) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *SessionExpires) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *SessionExpires) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *SubscriptionState) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *SubscriptionState) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *TargetDialog) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *TargetDialog) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Timestamp) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Timestamp) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Token) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Token) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Via) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Via) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }

// Parse implements [Value].
func (v *Warning) Parse(data []byte) error {
	if e := parseValue(v, data); e.Kind != 0 {
		return e
	}
	return nil
}

// Append implements [Value].
func (v *Warning) Append(dst []byte) ([]byte, error) { return appendValue(dst, v) }
