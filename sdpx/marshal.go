package sdpx

// These methods make encoding/json and log/slog show text, not base64.

// MarshalText returns a copy of the text.
func (l Label) MarshalText() ([]byte, error) { return Text(l).MarshalText() }

// UnmarshalText sets l to a copy of text, which it does not check.
func (l *Label) UnmarshalText(text []byte) error { return (*Text)(l).UnmarshalText(text) }

// MarshalText returns a copy of the text.
func (l List) MarshalText() ([]byte, error) { return Text(l).MarshalText() }

// UnmarshalText sets l to a copy of text, which it does not check.
func (l *List) UnmarshalText(text []byte) error { return (*Text)(l).UnmarshalText(text) }

// MarshalText returns a copy of the text.
func (t MediaTypes) MarshalText() ([]byte, error) { return Text(t).MarshalText() }

// UnmarshalText sets t to a copy of text, which it does not check.
func (t *MediaTypes) UnmarshalText(text []byte) error { return (*Text)(t).UnmarshalText(text) }

// MarshalText returns a copy of the text.
func (p Params) MarshalText() ([]byte, error) { return Text(p).MarshalText() }

// UnmarshalText sets p to a copy of text, which it does not check.
func (p *Params) UnmarshalText(text []byte) error { return (*Text)(p).UnmarshalText(text) }

// MarshalText returns a copy of the text.
func (p Path) MarshalText() ([]byte, error) { return Text(p).MarshalText() }

// UnmarshalText sets p to a copy of text, which it does not check.
func (p *Path) UnmarshalText(text []byte) error { return (*Text)(p).UnmarshalText(text) }
