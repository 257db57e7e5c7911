package sipmsg

// written returns what v's fields describe, whether valid or not.
func written(v Value) string {
	var w writer
	v.write(&w)
	return string(w.b)
}

// String returns the parameter as name=value, or its name alone.
func (p Param) String() string {
	if p.Value == nil {
		return string(p.Name)
	}
	return string(p.Name) + "=" + string(p.Value)
}

// String returns the token, or "" if Append refuses it.
func (r Release) String() string {
	token, _ := r.Append(nil)
	return string(token)
}

// String implements [Value].
func (v AlertingMode) String() string { return written(&v) }

// String implements [Value].
func (v AnswerMode) String() string { return written(&v) }

// String implements [Value].
func (v AnswerState) String() string { return written(&v) }

// String implements [Value].
func (v Auth) String() string { return written(&v) }

// String implements [Value].
func (v CSeq) String() string { return written(&v) }

// String implements [Value].
func (v Choice) String() string { return written(&v) }

// String implements [Value].
func (v Date) String() string { return written(&v) }

// String implements [Value].
func (v Disposition) String() string { return written(&v) }

// String implements [Value].
func (v Event) String() string { return written(&v) }

// String implements [Value].
func (v MIMEVersion) String() string { return written(&v) }

// String implements [Value].
func (v MediaType) String() string { return written(&v) }

// String implements [Value].
func (v MinSE) String() string { return written(&v) }

// String implements [Value].
func (v Preference) String() string { return written(&v) }

// String implements [Value].
func (v RAck) String() string { return written(&v) }

// String implements [Value].
func (v Reason) String() string { return written(&v) }

// String implements [Value].
func (v ReferSub) String() string { return written(&v) }

// String implements [Value].
func (v Replaces) String() string { return written(&v) }

// String implements [Value].
func (v ResourcePriority) String() string { return written(&v) }

// String implements [Value].
func (v RetryAfter) String() string { return written(&v) }

// String implements [Value].
func (v SecurityMechanism) String() string { return written(&v) }

// String implements [Value].
func (v Service) String() string { return written(&v) }

// String implements [Value].
func (v SessionExpires) String() string { return written(&v) }

// String implements [Value].
func (v SubscriptionState) String() string { return written(&v) }

// String implements [Value].
func (v TargetDialog) String() string { return written(&v) }

// String implements [Value].
func (v Timestamp) String() string { return written(&v) }

// String implements [Value].
func (v Via) String() string { return written(&v) }

// String implements [Value].
func (v Warning) String() string { return written(&v) }

// String implements [Value].
func (v Number) String() string { return written(&v) }
