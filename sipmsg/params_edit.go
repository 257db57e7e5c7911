package sipmsg

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
)

// AppendWith appends p with the named parameter set, in its old place or else
// last. An empty value gives the name alone. It refuses a name or value that would
// not read back as one parameter, and then returns dst at its old length.
func (p Params) AppendWith(dst []byte, name, value string) (Params, error) {
	out, kind := p.appendEdited(dst, paramEdit{name: name, value: Text(value)})
	if kind != 0 {
		return dst, Error{Kind: kind}
	}
	return out, nil
}

// AppendWithout appends p without the named parameter.
func (p Params) AppendWithout(dst []byte, name string) Params {
	out, _ := p.appendEdited(dst, paramEdit{name: name, remove: true})
	return out
}

func (p Params) appendEdited(dst []byte, edit paramEdit) (Params, ErrorKind) {
	w := writer{b: dst}
	if view.Overlap(spare(dst), p) {
		w.b = view.Cap(dst)
	}
	w.editedParams(p, edit)
	return w.b, w.bad
}

// paramEdit sets or removes one parameter. It works on the text and not by the
// grammar, so that it also serves a faulty value.
type paramEdit struct {
	name   string
	value  Text
	remove bool
}

// editedValue writes the value of a row with an edit to its first item.
func (w *writer) editedValue(value []byte, edit paramEdit) {
	from, end := findParams(value, w.id)
	w.unfolded(value[:from])
	w.editedParams(value[from:end], edit)
	w.unfolded(value[end:])
}

func (w *writer) editedParams(list []byte, edit paramEdit) {
	due := !edit.remove
	for i := 0; i < len(list); {
		p, next := cutParam(list, i, ';')
		if !equalEscaped(p.Name, []byte(edit.name), true) {
			w.unfolded(list[i:next])
		} else if due {
			w.param(edit.name, edit.value)
			due = false
		}
		i = next
	}
	if due {
		w.param(edit.name, edit.value)
	}
}

// param writes a parameter that suits a header or a URI. Their encoders tell which.
func (w *writer) param(name string, value Text) {
	w.char(';')
	w.all([]byte(name), cToken, ErrParam)
	if len(value) == 0 {
		return
	}
	w.char('=')
	if value[0] == '"' {
		w.quoted(value)
	} else {
		w.checked(value, (cToken|cURIParam).skip(value, 0) == len(value), ErrParamValue)
	}
}

// findParams returns the bounds of the header parameters of the first item in
// value. A quote or < that nothing closes counts as an ordinary character.
func findParams(value []byte, id HeaderID) (from, end int) {
	from = -1
	if id == HeaderRetryAfter {
		s := scanner{b: value, id: id}
		var v RetryAfter
		if v.read(&s) && s.done() {
			return len(value) - len(v.Params), len(value) // past a comment, which may hold anything
		}
	}
	closes := true // searching again after a failure would take quadratic time
	for ; end < len(value) && (value[end] != ',' || !id.IsList()); end++ {
		switch c := value[end]; {
		case c == ';' && from < 0:
			from = end
		case closes && (c == '"' || c == '<'):
			n := enclosed(value[end:])
			end, closes = end+n, n > 0
		}
	}
	_, end = trim(value, 0, end)
	if from < 0 {
		from = end
	}
	return from, end
}

// enclosed returns the index of the byte that closes b[0], or 0.
func enclosed(b []byte) int {
	if b[0] == '<' {
		return max(bytes.IndexByte(b, '>'), 0)
	}
	for i := 1; i < len(b); i++ {
		switch b[i] {
		case '\\':
			i++
		case '"':
			return i
		}
	}
	return 0
}
