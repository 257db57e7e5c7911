package sdpx

import "github.com/pocwire/pocwire/internal/base/view"

// Label is the value of a=label (RFC 4574). It points into the parsed bytes.
type Label []byte

// Parse reads a value such as "speech".
func (l *Label) Parse(data []byte) error {
	if e := l.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (l *Label) parse(data []byte) Error {
	sc := scanner{data: data}
	if *l = Label(view.Cap(sc.next())); !sc.is(classToken) {
		return sc.fail(ErrLabel)
	}
	return sc.end(ErrLabel)
}

// String returns a copy of the label.
func (l Label) String() string { return string(l) }

// Append appends the value to dst, or refuses one that would not read back.
func (l Label) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, l)
	start := len(dst)
	dst = append(dst, l...)
	return finish(dst, start, new(Label).parse(dst[start:]), true, ErrLabel)
}

// FloorID is the value of a=floorid (RFC 4583 6). Its views point into the
// parsed bytes.
type FloorID struct {
	ID Text
	// Labels names the streams under the floor. Parse takes them after the
	// "mstrm:" of the RFC's grammar or the "m-stream:" of its example; Append
	// writes "mstrm:".
	Labels List
}

// Parse reads a value such as "0 mstrm:1 2".
func (f *FloorID) Parse(data []byte) error {
	if e := f.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (f *FloorID) parse(data []byte) Error {
	*f = FloorID{}
	sc := scanner{data: data}
	if f.ID = sc.next(); !sc.is(classToken) {
		return sc.fail(ErrFloorID)
	}
	if !sc.more() {
		return sc.end(ErrFloorID)
	}
	keyword, first, _ := cut(sc.next(), ':')
	if !Text(keyword).EqualFold("mstrm") && !Text(keyword).EqualFold("m-stream") || !is(first, classToken) {
		return sc.fail(ErrFloorID)
	}
	var e Error
	f.Labels, e = sc.tokens(sc.to-len(first), ErrFloorID)
	return e
}

// Append appends the value to dst, or refuses one that would not read back.
func (f FloorID) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, f.ID, f.Labels)
	start := len(dst)
	dst = append(dst, f.ID...)
	if len(f.Labels) > 0 {
		dst = append(append(dst, " mstrm:"...), f.Labels...)
	}
	var back FloorID
	e := back.parse(dst[start:])
	return finish(dst, start, e, len(back.ID) == len(f.ID), ErrFloorID)
}
