package sipmsg

import (
	"bytes"
	"strconv"
)

// writer appends to a buffer and keeps the first refusal. It refuses whatever
// would not read back as the value that was written.
type writer struct {
	b   []byte
	id  HeaderID // selects the rules that differ between headers of one type
	bad ErrorKind
}

func (w *writer) require(ok bool, kind ErrorKind) {
	if !ok && w.bad == 0 {
		w.bad = kind
	}
}

func (w *writer) char(c byte)      { w.b = append(w.b, c) }
func (w *writer) literal(s string) { w.b = append(w.b, s...) }
func (w *writer) raw(b []byte)     { w.b = append(w.b, b...) }

func (w *writer) number(n uint32) { w.b = strconv.AppendUint(w.b, uint64(n), 10) }

// checked writes b, which the caller has judged.
func (w *writer) checked(b []byte, ok bool, kind ErrorKind) {
	if !ok {
		w.refuse(b, kind)
	}
	w.raw(b)
}

func (w *writer) refuse(b []byte, kind ErrorKind) {
	if hasLineBreak(b) {
		kind = ErrLineBreak
	}
	w.require(false, kind)
}

// all writes b, and refuses it unless it is not empty and lies wholly in c.
func (w *writer) all(b []byte, c class, kind ErrorKind) { w.checked(b, c.all(b), kind) }

func (w *writer) token(b []byte, kind ErrorKind) { w.all(b, cToken, kind) }

func (w *writer) hostPort(host []byte, port uint16, hasPort bool) {
	w.checked(host, isHost(host), ErrHost)
	if hasPort || port != 0 {
		w.char(':')
		w.number(uint32(port))
	}
}

// text writes a value that must be on one line.
func (w *writer) text(value string) {
	w.require(!hasLineBreak([]byte(value)), ErrLineBreak)
	w.literal(value)
}

// unfolded writes b on one line.
func (w *writer) unfolded(b []byte) {
	if !hasLineBreak(b) {
		w.raw(b)
		return
	}
	for i := 0; i < len(b); i++ {
		i += foldAt(b, i)
		w.require(b[i] != '\r' && b[i] != '\n', ErrLineBreak)
		w.char(b[i])
	}
}

// reread writes b on one line and returns a scanner over the copy. A scanner
// over the caller's own bytes would force them onto the heap.
func (w *writer) reread(b []byte) scanner {
	from := len(w.b)
	w.unfolded(b)
	return scanner{b: w.b[from:], id: w.id}
}

// accept refuses the text of s unless s has read all of it without fault.
func (w *writer) accept(s *scanner, kind ErrorKind) {
	w.require(s.err.Kind == 0, s.err.Kind)
	w.require(s.done(), kind)
}

func (w *writer) quoted(b []byte) {
	var t Text
	s := w.reread(b)
	s.quoted(&t)
	w.accept(&s, ErrQuote)
}

// field is a parameter that has a struct field of its own.
type field struct {
	name   string
	text   Text
	number uint32
	form   fieldForm
	set    bool // the struct field has a value
	parsed bool // Parse filled the struct field, so clearing it removes the parameter
	kept   bool // the list already has the parameter as it should be
}

type fieldForm uint8

const (
	formToken fieldForm = iota
	formFlag
	formNumber
	formIP
	formQuoted
)

func textField(name string, form fieldForm, text Text, parsed bool) field {
	return field{name: name, form: form, text: text, set: len(text) > 0, parsed: parsed}
}

func numberField(name string, n uint32, set, parsed bool) field {
	return field{name: name, form: formNumber, number: n, set: set || n != 0, parsed: parsed}
}

func flagField(name string, set, parsed bool) field {
	return field{name: name, form: formFlag, set: set, parsed: parsed}
}

func (w *writer) field(f *field) {
	w.char(';')
	w.literal(f.name)
	f.set = false
	if f.form == formFlag {
		return
	}
	w.char('=')
	switch f.form {
	case formNumber:
		w.number(f.number)
	case formIP:
		w.checked(f.text, isIP(f.text), ErrParamValue)
	case formQuoted:
		w.quoted(f.text)
	default:
		w.token(f.text, ErrParamValue)
	}
}

// isOnlyParam reports whether list is just prefix and value. Most Vias and
// addresses have no other parameter.
func isOnlyParam(list Params, prefix string, value Text) bool {
	n := len(prefix)
	return len(list) > n && string(list[:n]) == prefix && bytes.Equal(list[n:], value)
}

// params writes list, with fields in place of the parameters of their names,
// and then the fields that list lacks.
func (w *writer) params(list Params, fields ...field) {
	if len(list) > 0 {
		w.mergeParams(list, fields)
	}
	for i := range fields {
		if fields[i].set {
			w.field(&fields[i])
		}
	}
}

func (w *writer) mergeParams(list Params, fields []field) {
	from := len(w.b)
	s := w.reread(list)
	var p paramReader
	var all Params
	edited := false
	for s.param(&p) {
		if f := findField(fields, &p.Param); f != nil {
			edited = edited || !f.matches(p.Value)
		}
	}
	s.endParams(&p, &all)
	w.accept(&s, ErrParam)
	if edited && w.bad == 0 {
		w.rewriteParams(from, fields)
	}
}

// rewriteParams replaces the list that ends the buffer by its edited form.
func (w *writer) rewriteParams(from int, fields []field) {
	end := len(w.b)
	for i := from; i < end; {
		p, next := cutParam(w.b[:end], i, ';')
		switch f := findField(fields, &p); {
		case f == nil || f.kept:
			w.raw(w.b[i:next])
		case f.set:
			w.field(f)
		}
		i = next
	}
	w.b = w.b[:from+copy(w.b[from:], w.b[end:])]
}

func findField(fields []field, p *Param) *field {
	for i := range fields {
		if p.Name.EqualFold(fields[i].name) {
			return &fields[i]
		}
	}
	return nil
}

// matches reports whether the parameter can stay as written, and if so marks
// the field as dealt with.
func (f *field) matches(value Text) bool {
	switch {
	case !f.set:
		f.kept = !f.parsed
	case f.form == formFlag:
		f.kept = value == nil
	case f.form == formNumber:
		f.kept = cDigit.all(value) && decimal(value) == uint64(f.number)
	default:
		f.kept = bytes.Equal(value, f.text)
	}
	f.set = f.set && !f.kept
	return f.kept
}
