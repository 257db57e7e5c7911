package sdpx

import (
	"bytes"
	"iter"
	"math"
	"strconv"
	"time"

	"github.com/pocwire/pocwire/internal/base/view"
)

const maxPayloadType = 127

// RTPMap is the value of a=rtpmap. Its views point into the parsed bytes.
type RTPMap struct {
	PayloadType uint8
	Encoding    Text // such as "AMR"; compare it without case
	ClockRate   uint32
	Params      Text // what follows a second "/": for audio, the channels
}

// Parse reads a value such as "97 AMR/8000".
func (r *RTPMap) Parse(data []byte) error {
	if e := r.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (r *RTPMap) parse(data []byte) Error {
	if r.readPlain(data) {
		return Error{}
	}
	*r = RTPMap{}
	sc := scanner{data: data}
	payloadType, ok := number(sc.next())
	if !ok {
		return sc.fail(ErrRTPMap)
	}
	if payloadType > maxPayloadType {
		return sc.fail(ErrPayloadType)
	}
	r.PayloadType = uint8(payloadType)
	encoding, rest, hasRate := cut(sc.next(), '/')
	if r.Encoding = encoding; !is(encoding, classToken) || !hasRate && sc.more() {
		return sc.failAt(ErrRTPMap, trimSpace(data[sc.from:]))
	}
	digits, params, hasParams := cut(rest, '/')
	rate, ok := number(digits)
	if !ok || rate > math.MaxUint32 {
		return sc.fail(ErrClockRate)
	}
	r.ClockRate, r.Params = uint32(rate), params
	if hasParams && !is(params, classVisible) {
		return sc.fail(ErrRTPMap)
	}
	return sc.end(ErrRTPMap)
}

// Channels returns the number of audio channels, which is 1 unless stated, and
// 0 if Params is not a number.
func (r RTPMap) Channels() int {
	if len(r.Params) == 0 {
		return 1
	}
	n, _ := number(r.Params)
	return int(min(n, math.MaxInt32))
}

// Append appends the value to dst, or refuses one that would not read back.
func (r RTPMap) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, r.Encoding, r.Params)
	start := len(dst)
	dst = append(strconv.AppendUint(dst, uint64(r.PayloadType), 10), ' ')
	dst = strconv.AppendUint(append(append(dst, r.Encoding...), '/'), uint64(r.ClockRate), 10)
	if len(r.Params) > 0 {
		dst = append(append(dst, '/'), r.Params...)
	}
	var back RTPMap
	e := back.parse(dst[start:])
	return finish(dst, start, e, len(back.Encoding) == len(r.Encoding), ErrRTPMap)
}

// Fmtp is the value of a=fmtp. Its views point into the parsed bytes.
type Fmtp struct {
	Format Text
	Params Params
}

// Parse reads a value such as "97 octet-align=1".
func (f *Fmtp) Parse(data []byte) error {
	if e := f.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (f *Fmtp) parse(data []byte) Error {
	*f = Fmtp{}
	sc := scanner{data: data}
	if f.Format = sc.next(); !sc.is(classToken) || sc.to+1 >= len(data) {
		return sc.fail(ErrFmtp)
	}
	f.Params = data[sc.to+1:]
	if i := indexControl(f.Params); i >= 0 {
		return sc.failAt(ErrCharacter, f.Params[i:i+1])
	}
	if data[sc.to] != ' ' {
		return fault(ErrSpace, sc.to, sc.to+1)
	}
	sc.to = len(data)
	return sc.end(ErrFmtp)
}

// indexControl returns the index of the first NUL, CR or LF in text, or -1.
func indexControl(text []byte) int {
	if last := len(text) - 8; last >= 0 {
		// A byte up to CR borrows, and so gains its top bit.
		const aboveCR = ('\r' + 1) * ones
		borrows := wordAt(text, last) - aboveCR
		for i := 0; i < last; i += 8 {
			borrows |= wordAt(text, i) - aboveCR
		}
		if borrows&(0x80*ones) == 0 {
			return -1
		}
	}
	if i := span(text, classText); i < len(text) {
		return i
	}
	return -1
}

// Append appends the value to dst, or refuses one that would not read back.
func (f Fmtp) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, f.Format, f.Params)
	start := len(dst)
	dst = appendFields(dst, f.Format, f.Params)
	var back Fmtp
	e := back.parse(dst[start:])
	return finish(dst, start, e, len(back.Format) == len(f.Format), ErrFmtp)
}

// Params is the text of format parameters. SDP leaves its form to each format;
// the methods read the usual one, "name=value; name=value". It lives as long as
// a Text.
type Params []byte

// Param is one format parameter, without the white space around its parts.
type Param struct {
	Text  Text // the whole of it
	Name  Text
	Value Text // nil if there is no "="
}

// All yields the parameters in order.
func (p Params) All() iter.Seq[Param] {
	return func(yield func(Param) bool) {
		for rest := p; len(rest) > 0; {
			var param Param
			rest = param.next(rest)
			if len(param.Text) > 0 && !yield(Param{view.Cap(param.Text), view.Cap(param.Name), view.Cap(param.Value)}) {
				return
			}
		}
	}
}

// next reads the first parameter of list, which may be empty, and returns the rest.
func (p *Param) next(list Params) (rest Params) {
	if i := bytes.IndexByte(list, ';'); i >= 0 {
		list, rest = list[:i], list[i+1:]
	}
	p.Text = trimSpace(list)
	name, value, _ := cut(p.Text, '=')
	p.Name, p.Value = trimSpace(name), trimSpace(value)
	return rest
}

// Get returns the value of the first parameter with the given name, in any case.
func (p Params) Get(name string) (Text, bool) {
	for param := range p.All() {
		if param.Name.EqualFold(name) {
			return param.Value, true
		}
	}
	return nil, false
}

// String returns a copy of the text.
func (p Params) String() string { return string(p) }

// RTCP is the value of a=rtcp (RFC 3605). Its views point into the parsed bytes.
type RTCP struct {
	Port          uint16
	Connection    Connection
	HasConnection bool
}

// Parse reads a value such as "53020 IN IP4 192.0.2.1".
func (r *RTCP) Parse(data []byte) error {
	if e := r.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (r *RTCP) parse(data []byte) Error {
	*r = RTCP{}
	if port, end, ok := smallNumber(data, 0); ok && end == len(data) && port <= maxPort {
		r.Port = uint16(port)
		return Error{}
	}
	sc := scanner{data: data}
	port, ok := number(sc.next())
	if !ok {
		return sc.fail(ErrRTCP)
	}
	if port > maxPort {
		return sc.fail(ErrRTCPPortRange)
	}
	r.Port = uint16(port)
	if r.HasConnection = sc.more(); r.HasConnection {
		if e := r.Connection.scan(&sc, ErrRTCP, true); e.Kind != 0 {
			return e
		}
	}
	return sc.end(ErrRTCP)
}

// Append appends the value to dst, or refuses one that would not read back.
func (r RTCP) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, r.Connection.NetType, r.Connection.AddrType, r.Connection.Address)
	start := len(dst)
	dst = strconv.AppendUint(dst, uint64(r.Port), 10)
	r.HasConnection = r.HasConnection || len(r.Connection.Address) > 0
	if r.HasConnection {
		dst = r.Connection.appendTo(append(dst, ' '))
	}
	var back RTCP
	e := back.parse(dst[start:])
	return finish(dst, start, e, !r.HasConnection || back.Connection.sameShape(r.Connection), ErrRTCP)
}

// Ptime is the value of a=ptime or a=maxptime, which is written in milliseconds.
type Ptime time.Duration

// Parse reads a value such as "20".
func (p *Ptime) Parse(data []byte) error {
	if e := p.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (p *Ptime) parse(data []byte) Error {
	*p = 0
	sc := scanner{data: data}
	whole, fraction, hasFraction := cut(sc.next(), '.')
	ms, ok := number(whole)
	if !ok || hasFraction && !is(fraction, classDigit) {
		return sc.fail(ErrPtime)
	}
	unit := Ptime(time.Millisecond)
	*p = Ptime(min(ms, uint64(math.MaxInt64/unit-1))) * unit
	for _, digit := range fraction {
		unit /= 10
		*p += Ptime(digit-'0') * unit
	}
	return sc.end(ErrPtime)
}

// String prints p as a time.Duration does.
func (p Ptime) String() string { return time.Duration(p).String() }

// Append appends the value to dst, or refuses one that would not read back.
func (p Ptime) Append(dst []byte) ([]byte, error) {
	start := len(dst)
	unit := Ptime(time.Millisecond)
	dst = strconv.AppendInt(dst, int64(p/unit), 10)
	if p%unit > 0 {
		dst = append(dst, '.')
	}
	for rest := p % unit; rest > 0; rest %= unit {
		unit /= 10
		dst = append(dst, '0'+byte(rest/unit))
	}
	var back Ptime
	e := back.parse(dst[start:])
	return finish(dst, start, e, p >= 0, ErrPtime)
}
