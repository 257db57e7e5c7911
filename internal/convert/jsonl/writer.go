package jsonl

import (
	"fmt"
	"net/netip"
	"strings"
)

const crlf = "\r\n"

// Remark is something to be said about a field, such as "sip.headers[2].value".
// As an error it is a mistake. Field is empty if it concerns the whole line.
type Remark struct{ Field, Text string }

func (r *Remark) Error() string {
	if r.Field == "" {
		return r.Text
	}
	return r.Field + ": " + r.Text
}

// writer turns the items of one line into bytes. It keeps the first mistake, so
// that its methods need not return one.
type writer struct {
	exact bool
	// sender is the address that defaults name.
	sender  netip.AddrPort
	mistake *Remark
	notes   []Remark
}

func (w *writer) refuse(field, format string, args ...any) {
	if w.mistake == nil {
		w.mistake = &Remark{field, fmt.Sprintf(format, args...)}
	}
}

// rawHolds reports whether raw bytes still decode to the fields beside them. Since
// either may have been edited, it leaves a note if they do not.
func (w *writer) rawHolds(field string, decoded, given any) bool {
	if sameFields(decoded, given) {
		return true
	}
	w.notes = append(w.notes, Remark{field, "not used, because the fields beside it say something else; to write these bytes, delete those fields"})
	return false
}

// oneLine returns text, and refuses it if it has a line end.
func (w *writer) oneLine(field, text string) string {
	if strings.ContainsAny(text, crlf) {
		w.refuse(field, "expected text without CR or LF; only a raw field can hold those")
	}
	return text
}

// gives reports whether write, without defaults, gives these bytes.
func gives(data string, write func(*writer) string) bool {
	w := writer{exact: true}
	return write(&w) == data && w.mistake == nil
}

func index(field string, i int) string { return fmt.Sprintf("%s[%d]", field, i) }
