package sipmsg

import (
	"math"
	"time"
)

// Number is the value of Content-Length, Expires, Max-Forwards, Min-Expires or
// RSeq. Through a [Header], Max-Forwards is held to 255 and RSeq to at least 1.
type Number uint32

func (id HeaderID) numberRange() (low, high uint32) {
	switch id {
	case HeaderMaxForwards:
		return 0, math.MaxUint8
	case HeaderRSeq:
		return 1, math.MaxUint32
	default:
		return 0, math.MaxUint32
	}
}

func (v *Number) read(s *scanner) bool {
	from, kind := s.i, ErrNumber
	if s.id == HeaderContentLength {
		kind = ErrContentLength
	}
	low, high := s.id.numberRange()
	return s.number((*uint32)(v), high, kind) && (uint32(*v) >= low || s.fail(ErrRange, from, s.i))
}

func (v *Number) put(p *window, at uint8, id HeaderID) (end uint8, ok bool) {
	low, high := id.numberRange()
	return p.number(at, uint32(*v)), uint32(*v) >= low && uint32(*v) <= high
}

func (v *Number) write(w *writer) {
	low, high := w.id.numberRange()
	w.require(uint32(*v) >= low && uint32(*v) <= high, ErrRange)
	w.number(uint32(*v))
}

// CSeq is the value of a CSeq header. MethodText is a view into the parsed text;
// Append uses it only if Method has no name.
type CSeq struct {
	Number     uint32 // below 2^31
	Method     Method
	MethodText Text
}

func (v *CSeq) read(s *scanner) bool { return v.readAs(s, ErrCSeq) }

func (v *CSeq) readAs(s *scanner, kind ErrorKind) bool {
	if !s.number(&v.Number, math.MaxInt32, kind) || !s.skipSpace() || !s.token(&v.MethodText, kind) {
		return s.failHere(kind)
	}
	v.Method = LookupMethod(v.MethodText)
	return true
}

func (v *CSeq) put(p *window, at uint8) (end uint8, ok bool) {
	if v.Number > math.MaxInt32 || !v.Method.known() {
		return 0, false
	}
	return p.literal(p.char(p.number(at, v.Number), ' '), methodNames[v.Method]), true
}

func (v *CSeq) write(w *writer) {
	w.require(v.Number <= math.MaxInt32, ErrRange)
	w.number(v.Number)
	w.char(' ')
	w.method(v.Method, v.MethodText)
}

// RAck is the value of an RAck header (RFC 3262 7.2): the RSeq and CSeq of the
// response that a PRACK acknowledges.
type RAck struct {
	RSeq uint32
	CSeq CSeq
}

func (v *RAck) read(s *scanner) bool {
	from := s.i
	if s.number(&v.RSeq, math.MaxUint32, ErrRAck) && v.RSeq == 0 {
		s.fail(ErrRange, from, s.i)
	}
	return s.skipSpace() && v.CSeq.readAs(s, ErrRAck) || s.failHere(ErrRAck)
}

func (v *RAck) write(w *writer) {
	w.require(v.RSeq > 0, ErrRange)
	w.number(v.RSeq)
	w.char(' ')
	v.CSeq.write(w)
}

// SessionExpires is the value of a Session-Expires header (RFC 4028 4). Its
// fields are views into the parsed text.
type SessionExpires struct {
	Seconds   uint32
	Refresher Text // uac or uas in any case, or empty
	Params    Params

	parsed bool
}

func (v *SessionExpires) read(s *scanner) bool {
	if !s.number(&v.Seconds, math.MaxUint32, ErrNumber) {
		return false
	}
	var p paramReader
	for s.param(&p) {
		if p.is("refresher") {
			v.Refresher, v.parsed = s.expect(&p, isOneOf(p.Value, "uac", "uas")), true
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *SessionExpires) write(w *writer) {
	w.number(v.Seconds)
	w.params(v.Params, textField("refresher", formToken, v.Refresher, v.parsed))
	w.require(len(v.Refresher) == 0 || isOneOf(v.Refresher, "uac", "uas"), ErrParamValue)
}

// MinSE is the value of a Min-SE header (RFC 4028 5). Params is a view into the
// parsed text.
type MinSE struct {
	Seconds uint32
	Params  Params
}

func (v *MinSE) read(s *scanner) bool {
	return s.number(&v.Seconds, math.MaxUint32, ErrNumber) && s.genericParams(&v.Params)
}

func (v *MinSE) write(w *writer) {
	w.number(v.Seconds)
	w.params(v.Params)
}

// RetryAfter is the value of a Retry-After header. Its fields are views into the
// parsed text.
type RetryAfter struct {
	Seconds     uint32
	Comment     Text // with its parentheses
	Duration    uint32
	HasDuration bool
	Params      Params

	parsed bool
}

func (v *RetryAfter) read(s *scanner) bool {
	if !s.number(&v.Seconds, math.MaxUint32, ErrNumber) {
		return false
	}
	if s.space(); s.peek() == '(' && !s.comment(&v.Comment) {
		return false
	}
	var p paramReader
	for s.param(&p) {
		if p.is("duration") {
			v.Duration, v.HasDuration = s.uint32Param(&p)
			v.parsed = true
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *RetryAfter) write(w *writer) {
	w.number(v.Seconds)
	if len(v.Comment) > 0 {
		var comment Text
		w.char(' ')
		s := w.reread(v.Comment)
		_ = s.peek() == '(' && s.comment(&comment)
		w.accept(&s, ErrComment)
	}
	w.params(v.Params, numberField("duration", v.Duration, v.HasDuration, v.parsed))
}

// MIMEVersion is the value of a MIME-Version header.
type MIMEVersion struct{ Major, Minor uint32 }

func (v *MIMEVersion) read(s *scanner) bool {
	from := s.i
	major := decimal(s.run(cDigit))
	if s.i == from || !s.take('.') {
		return s.failWord(ErrNumber, from)
	}
	if major > math.MaxUint32 {
		return s.fail(ErrRange, from, s.i-1)
	}
	v.Major = uint32(major)
	return s.number(&v.Minor, math.MaxUint32, ErrNumber)
}

func (v *MIMEVersion) write(w *writer) {
	w.number(v.Major)
	w.char('.')
	w.number(v.Minor)
}

// Timestamp is the value of a Timestamp header: two decimal fractions of any
// precision, as views into the parsed text.
type Timestamp struct{ Time, Delay Text }

// fraction reads digits with an optional point among them.
func (s *scanner) fraction() Text {
	from := s.i
	if s.run(cDigit); s.take('.') {
		s.run(cDigit)
	}
	return s.since(from)
}

func (v *Timestamp) read(s *scanner) bool {
	if !cDigit.has(s.peek()) {
		return s.failWord(ErrNumber, s.i)
	}
	if v.Time = s.fraction(); s.skipSpace() {
		v.Delay = s.fraction()
	}
	return true
}

func (v *Timestamp) write(w *writer) {
	s := w.reread(v.Time)
	w.require(cDigit.has(s.peek()), ErrNumber)
	s.fraction()
	w.accept(&s, ErrNumber)
	if len(v.Delay) > 0 {
		w.char(' ')
		s = w.reread(v.Delay)
		s.fraction()
		w.accept(&s, ErrNumber)
	}
}

// Date is the value of a Date header. Parse does not hold the day of the week
// against the date, and Append converts to GMT.
type Date struct{ Time time.Time }

func (v *Date) read(s *scanner) bool {
	from := s.i
	var day, year, hour, minute, second int
	month := -1
	ok := s.name3("MonTueWedThuFriSatSun") >= 0 && s.take(',') && s.singleSpace() && s.digits(&day, 2) && s.singleSpace()
	if ok {
		month = s.name3("JanFebMarAprMayJunJulAugSepOctNovDec")
	}
	if month < 0 || !s.singleSpace() || !s.digits(&year, 4) || !s.singleSpace() ||
		!s.digits(&hour, 2) || !s.take(':') || !s.digits(&minute, 2) || !s.take(':') || !s.digits(&second, 2) ||
		!s.singleSpace() || s.name3("GMT") < 0 {
		return s.failWord(ErrDate, s.i)
	}
	t := time.Date(year, time.Month(month+1), day, hour, minute, second, 0, time.UTC)
	if t.Day() != day || hour > 23 || minute > 59 || second > 59 {
		return s.fail(ErrDate, from, s.i)
	}
	v.Time = t
	return true
}

// name3 takes one of the three-letter names in list and returns its index, or -1.
func (s *scanner) name3(list string) int {
	for i := 0; i < len(list); i += 3 {
		if hasPrefixFold(s.b[s.i:], list[i:i+3]) {
			s.i += 3
			return i / 3
		}
	}
	return -1
}

// digits takes a number of exactly count digits.
func (s *scanner) digits(n *int, count int) bool {
	if cDigit.skip(s.b, s.i) != s.i+count {
		return false
	}
	*n = int(decimal(s.run(cDigit)))
	return true
}

func (v *Date) write(w *writer) {
	// A fresh Time keeps the caller's value, which points to a zone, off the heap.
	t := time.Unix(v.Time.Unix(), 0).UTC()
	w.require(t.Year() >= 0 && t.Year() <= 9999, ErrRange)
	w.b = t.AppendFormat(w.b, "Mon, 02 Jan 2006 15:04:05 GMT")
}
