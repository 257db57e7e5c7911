package sipmsg

import "github.com/pocwire/pocwire/internal/base/view"

// Header is one header row, with any continuation lines. Name and Value are
// views into the parsed input, or into the Message that the row was added to.
//
// A parsed row is encoded byte for byte until Name or Value is assigned. A row
// made by hand needs a Value and either an ID or a Name.
type Header struct {
	Name  Text // as written
	Value Text // without the white space around it; folds inside it remain

	text          []byte // the row as it was parsed or added, line end included
	at, valueSize uint32 // the row's place in the input, and a size as parsed
	nameSize      uint16
	fault         ErrorKind // of the row rather than of its value
	inPart        bool      // the row describes a part, so MIME's grammar holds too

	ID HeaderID
}

// row returns the row as it was parsed or added, line end included, or nil if
// Name or Value has been assigned since.
func (h *Header) row() []byte {
	if len(h.text) == 0 || uint16(len(h.Name)) != h.nameSize || len(h.Value) != int(h.valueSize) ||
		len(h.Name) > 0 && &h.Name[0] != &h.text[0] {
		return nil
	}
	if _, ok := view.Offset(h.text, h.Value); !ok && len(h.Value) > 0 {
		return nil
	}
	return h.text
}

// valueOffset returns where Value starts in the parsed input.
func (h *Header) valueOffset() int {
	at, ok := view.Offset(h.text, h.Value) // also what DelFirst has left of it
	if !ok || at == 0 {
		at = len(h.row()) // an empty value at the very end of the input points elsewhere
	}
	return int(h.at) + at
}

// locate turns a fault in Value into a fault in the message. In a row that was
// cut off, the cut is the cause.
func (h *Header) locate(e Error) Error {
	if h.fault == ErrTruncated && e.Kind != ErrValueType {
		end := int(h.at) + len(h.text)
		e = errorAt(ErrTruncated, end, end)
	} else {
		e.Offset += h.valueOffset()
	}
	e.Header = h.ID
	return e
}

// Validate returns the first fault in the header's value, by that header's own
// grammar. Faults of the row itself, such as a missing colon, are left to
// [Message.FrameErrors], and the value of such a row is not judged.
func (h *Header) Validate() error {
	if e := h.validate(); e.Kind != 0 {
		return e
	}
	return nil
}

func (h *Header) validate() Error {
	info := &headerTable[h.ID]
	if h.fault != 0 || len(h.Value) == 0 && info.empty {
		return Error{}
	}
	if h.isPlain() {
		return Error{}
	}
	s := scanner{b: h.Value, id: h.ID}
	for (info.syntax == synFreeText || s.present()) && s.skipValue() && s.err.Kind == 0 && !s.done() {
		if !info.list || !s.separator(',') {
			s.end()
			break
		}
	}
	if s.err.Kind == 0 || h.inPart && h.isMIME(s.err) {
		return Error{}
	}
	return h.locate(s.err)
}

// isPlain accepts the usual spelling of the simplest values, without a cursor.
func (h *Header) isPlain() bool {
	switch h.ID {
	case HeaderAllow, HeaderSupported, HeaderRequire:
		return isTokenList(h.Value)
	case HeaderCallID:
		end, ok := scanCallID(h.Value, 0)
		return ok && end == len(h.Value)
	case HeaderContentLength:
		return h.byteCount() >= 0
	case HeaderContentType:
		return h.Value.Equal("application/sdp")
	case HeaderPrivacy:
		return cToken.all(h.Value)
	default:
		return headerTable[h.ID].syntax == synFreeText && cPrint.all(h.Value)
	}
}

// Decode reads the header's value into v by that header's own grammar. Of a list
// it reads the first item; see [Header.List]. After a fault v holds what could
// be read.
func (h *Header) Decode(v Value) error {
	if e := h.decode(v); e.Kind != 0 {
		return e
	}
	return nil
}

func (h *Header) decode(v Value) Error {
	s := scanner{b: h.Value, id: h.ID}
	if s.value(v) && !s.done() {
		s.comma()
	}
	if s.err.Kind == 0 || h.inPart && h.decodeMIME(v, s.err) {
		return Error{}
	}
	return h.locate(s.err)
}

// comma reads what follows a value, and reports whether that is another value.
func (s *scanner) comma() bool {
	if (s.id.IsList() || s.id == HeaderOther) && s.separator(',') {
		return s.err.Kind == 0
	}
	s.end()
	return false
}

// List returns a cursor over the values in this row.
func (h *Header) List() List {
	return List{row: h, more: h.hasValues(), id: h.ID}
}

func (h *Header) hasValues() bool { return len(h.Value) > 0 || !headerTable[h.ID].empty }

// List is a cursor over the values of a header. It reads into the caller's
// value, so nothing is copied:
//
//	var w sipmsg.Warning
//	list := m.List(sipmsg.HeaderWarning)
//	for list.Next(&w) {
//		if list.Err() == nil { … } // this value is sound
//	}
//	if err := list.Err(); err != nil { … } // some value was not
//
// It is valid until the headers change.
type List struct {
	row   *Header
	rest  Headers
	at    int
	err   Error
	first Error // the first fault so far
	more  bool
	id    HeaderID
}

// Next reads the next value into v and reports whether there was one, faulty or
// not. After a fault it goes on with the next row.
func (l *List) Next(v Value) bool {
	for !l.more {
		if len(l.rest) == 0 {
			l.err = l.first
			return false
		}
		l.row, l.rest, l.at = &l.rest[0], l.rest[1:], 0
		l.more = l.row.ID == l.id && l.row.hasValues()
	}
	s := scanner{b: l.row.Value, i: l.at, id: l.id}
	l.more = s.value(v) && !s.done() && s.comma()
	l.at, l.err = s.i, s.err
	if s.err.Kind != 0 {
		l.err = l.row.locate(s.err)
		if l.first.Kind == 0 {
			l.first = l.err
		}
	}
	return true
}

// Err returns the fault in the value that Next read last, if any. Once Next has
// returned false, it returns the first fault of the whole list.
func (l *List) Err() error {
	if l.err.Kind != 0 {
		return l.err
	}
	return nil
}
