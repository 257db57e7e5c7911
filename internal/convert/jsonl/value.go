package jsonl

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Text is any bytes. In JSON it is a string or, if it is not UTF-8, {"hex": "…"}.
type Text string

type hexObject struct {
	Hex Hex `json:"hex"`
}

// MarshalJSON implements json.Marshaler.
func (t Text) MarshalJSON() ([]byte, error) {
	if !utf8.ValidString(string(t)) {
		return marshal(hexObject{Hex(t)}), nil
	}
	return marshal(string(t)), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (t *Text) UnmarshalJSON(data []byte) error {
	if data[0] == '"' && bytes.IndexByte(data, '\\') < 0 {
		*t = Text(data[1 : len(data)-1])
		return nil
	}
	if data[0] != '{' {
		return json.Unmarshal(data, (*string)(t))
	}
	var object hexObject
	err := json.Unmarshal(data, &object)
	*t = Text(object.Hex)
	return err
}

// optionalText keeps the codecs' difference between absent and empty.
func optionalText(b []byte) *Text {
	if b == nil {
		return nil
	}
	return new(Text(b))
}

func (t *Text) bytes() []byte {
	if t == nil {
		return nil
	}
	return append([]byte{}, *t...)
}

func (t *Text) or(usual string) string {
	if t == nil {
		return usual
	}
	return string(*t)
}

// unless returns text, or nil if it is the usual one.
func unless(usual, text string) *Text {
	if text == usual {
		return nil
	}
	return new(Text(text))
}

// Hex is bytes that JSON always holds as a string of hex digits.
type Hex string

// MarshalText implements encoding.TextMarshaler.
func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, []byte(h)), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hex) UnmarshalText(text []byte) error {
	data, err := hex.DecodeString(strings.NewReplacer(" ", "", ":", "").Replace(string(text)))
	*h = Hex(data)
	return err
}

// Value is a Text that may be a number in JSON.
type Value struct {
	Text     Text
	isNumber bool
}

// numeric makes a number of text if every JSON reader would give its digits back.
func numeric(text string) Value {
	const exactInFloat64 = 53
	n, err := strconv.ParseUint(text, 10, exactInFloat64)
	return Value{Text(text), err == nil && strconv.FormatUint(n, 10) == text}
}

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) {
	if v.isNumber {
		return []byte(v.Text), nil
	}
	return v.Text.MarshalJSON()
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Value) UnmarshalJSON(data []byte) error {
	v.isNumber = data[0] != '"' && data[0] != '{'
	if v.isNumber {
		v.Text = Text(data)
		return nil
	}
	return v.Text.UnmarshalJSON(data)
}

func (v Value) String() string { return string(v.Text) }
