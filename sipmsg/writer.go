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

func (w *writer) number(n uint32) {
	switch {
	case n < 10:
		w.b = append(w.b, '0'+byte(n))
	case n < 100:
		w.b = append(w.b, '0'+byte(n/10), '0'+byte(n%10))
	case n < 1000:
		w.b = append(w.b, '0'+byte(n/100), '0'+byte(n/10%10), '0'+byte(n%10))
	case n < 10000:
		w.b = append(w.b, '0'+byte(n/1000), '0'+byte(n/100%10), '0'+byte(n/10%10), '0'+byte(n%10))
	default:
		w.b = strconv.AppendUint(w.b, uint64(n), 10)
	}
}

// put is raw and shared in one pass, which for a field of a few words is much
// faster than the two.
func (w *writer) put(b []byte) (c class) {
	at, n := len(w.b), len(b)
	if uint(at+n) > uint(cap(w.b)) {
		return w.putGrowing(b)
	}
	w.b = w.b[:at+n]
	dst := w.b[at:][:n:n]
	switch b = b[:n:n]; {
	case n >= 8:
		last := [8]byte(b[n-8:])
		c = shared8(b[n-8:])
		for i := 0; i < n-8; i += 8 {
			c &= shared8(b[i : i+8 : i+8])
			*(*[8]byte)(dst[i : i+8 : i+8]) = [8]byte(b[i : i+8 : i+8])
		}
		*(*[8]byte)(dst[n-8:]) = last
	case n >= 4:
		c = shared4(b) & shared4(b[n-4:])
		*(*[4]byte)(dst), *(*[4]byte)(dst[n-4:]) = [4]byte(b), [4]byte(b[n-4:])
	case n > 0:
		c = classes[b[0]] & classes[b[n/2]] & classes[b[n-1]]
		dst[0], dst[n/2], dst[n-1] = b[0], b[n/2], b[n-1]
	}
	return c
}

//go:noinline
func (w *writer) putGrowing(b []byte) class {
	w.raw(b)
	return shared(b)
}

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
func (w *writer) all(b []byte, c class, kind ErrorKind) {
	if w.put(b)&c == 0 {
		w.refuse(b, kind)
	}
}

func (w *writer) token(b []byte, kind ErrorKind) { w.all(b, cToken, kind) }

func (w *writer) hostPort(host []byte, port uint16, hasPort bool) {
	if (w.put(host)&cHostName == 0 || !isPlainName(host)) && !isHost(host) {
		w.refuse(host, ErrHost)
	}
	if hasPort || port != 0 {
		w.char(':')
		w.number(uint32(port))
	}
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
	if inner := trimQuotes(b); len(inner) < len(b) {
		w.char('"')
		if w.put(inner)&cQuoted != 0 {
			w.char('"')
			return
		}
		w.b = w.b[:len(w.b)-len(inner)-1]
	}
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

// onlyParam reports whether token is set, and list is empty or holds just prefix
// and token. Most Vias and addresses have no other parameter.
func onlyParam(list Params, prefix string, token Text) bool {
	n := len(prefix)
	return len(token) > 0 && (len(list) == 0 || len(list) > n && string(list[:n]) == prefix && bytes.Equal(list[n:], token) && cToken.all(token))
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
