package sdpx

import (
	"math"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

const maxPort = math.MaxUint16

// Origin is the value of an o= line. Its views point into the parsed bytes.
type Origin struct {
	Username Text
	// SessionID and Version are digits of any length, and so stay text.
	SessionID, Version         Text
	NetType, AddrType, Address Text
}

// Parse reads a value such as "- 2890844526 1 IN IP4 192.0.2.1".
func (o *Origin) Parse(data []byte) error {
	if e := o.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (o *Origin) parse(data []byte) Error {
	if o.readPlain(data) {
		return Error{}
	}
	*o = Origin{}
	sc := scanner{data: data}
	if o.Username = sc.next(); !sc.is(classVisible) {
		return sc.fail(ErrOrigin)
	}
	if o.SessionID = sc.next(); !sc.is(classDigit) {
		return sc.fail(ErrOrigin)
	}
	if o.Version = sc.next(); !sc.is(classDigit) {
		return sc.fail(ErrOrigin)
	}
	var c Connection
	e := c.scan(&sc, ErrOrigin, false)
	o.NetType, o.AddrType, o.Address = c.NetType, c.AddrType, c.Address
	if e.Kind != 0 {
		return e
	}
	return sc.end(ErrOrigin)
}

// Numbers returns the session ID and the version, if both are below the largest
// uint64.
func (o Origin) Numbers() (sessionID, version uint64, ok bool) {
	sessionID, idOK := number(o.SessionID)
	version, versionOK := number(o.Version)
	return sessionID, version, idOK && versionOK && max(sessionID, version) < math.MaxUint64
}

// Append appends the value to dst, or refuses one that would not read back.
func (o Origin) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, o.Username, o.SessionID, o.Version, o.NetType, o.AddrType, o.Address)
	start := len(dst)
	dst = appendFields(dst, o.Username, o.SessionID, o.Version, o.NetType, o.AddrType, o.Address)
	return finish(dst, start, new(Origin).parse(dst[start:]), true, ErrOrigin)
}

// Bandwidth is the value of a b= line. Type points into the parsed bytes.
type Bandwidth struct {
	Type  Text   // such as "AS"
	Value uint64 // in the unit of the type: kilobits a second for AS and CT
}

// Parse reads a value such as "AS:25".
func (b *Bandwidth) Parse(data []byte) error {
	if e := b.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (b *Bandwidth) parse(data []byte) Error {
	if b.readPlain(data) {
		return Error{}
	}
	*b = Bandwidth{}
	sc := scanner{data: data}
	typ, digits, found := cut(sc.next(), ':')
	if b.Type = typ; !found || !is(typ, classToken) {
		return sc.fail(ErrBandwidth)
	}
	var ok bool
	if b.Value, ok = number(digits); !ok {
		return sc.failAt(ErrBandwidth, trimSpace(data[sc.to-len(digits):]))
	}
	return sc.end(ErrBandwidth)
}

// Append appends the value to dst, or refuses one that would not read back.
func (b Bandwidth) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, b.Type)
	start := len(dst)
	dst = strconv.AppendUint(append(append(dst, b.Type...), ':'), b.Value, 10)
	return finish(dst, start, new(Bandwidth).parse(dst[start:]), true, ErrBandwidth)
}

// MediaLine is the value of an m= line. Its views point into the parsed bytes.
type MediaLine struct {
	Type      Text // such as "audio"
	Port      uint16
	PortCount uint32 // the number after "/", or 0 if there is none
	Proto     Text   // such as "RTP/AVP" or "udp"
	Formats   List   // such as "97 98" or "TBCP"
}

// Parse reads a value such as "application 2000 udp TBCP".
func (l *MediaLine) Parse(data []byte) error {
	if e := l.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (l *MediaLine) parse(data []byte) Error {
	if l.readPlain(data) {
		return Error{}
	}
	*l = MediaLine{}
	sc := scanner{data: data}
	if l.Type = sc.next(); !sc.is(classToken) {
		return sc.fail(ErrMedia)
	}
	digits, ports, hasCount := cut(sc.next(), '/')
	port, ok := number(digits)
	if ok && hasCount {
		l.PortCount, ok = count(ports)
	}
	if !ok {
		return sc.fail(ErrPort)
	}
	if port > maxPort {
		return sc.failAt(ErrPortRange, digits)
	}
	l.Port = uint16(port)
	if l.Proto = sc.next(); !isProto(l.Proto) {
		return sc.fail(ErrMedia)
	}
	if len(sc.next()) == 0 {
		return sc.fail(ErrNoFormat)
	}
	if !sc.is(classToken) {
		return sc.fail(ErrMedia)
	}
	var e Error
	l.Formats, e = sc.tokens(sc.from, ErrMedia)
	return e
}

// isProto reports whether text is tokens joined by single slashes.
func isProto[T chars](text T) bool {
	previous := byte('/')
	for i := range len(text) {
		c := text[i]
		if classes[c]&classProto == 0 || c == '/' && previous == '/' {
			return false
		}
		previous = c
	}
	return previous != '/'
}

// Append appends the value to dst, or refuses one that would not read back.
func (l MediaLine) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, l.Type, l.Proto, l.Formats)
	start := len(dst)
	dst = strconv.AppendUint(append(append(dst, l.Type...), ' '), uint64(l.Port), 10)
	if l.PortCount > 0 {
		dst = strconv.AppendUint(append(dst, '/'), uint64(l.PortCount), 10)
	}
	dst = appendFields(dst, nil, l.Proto, l.Formats)
	var back MediaLine
	e := back.parse(dst[start:])
	return finish(dst, start, e, len(back.Type) == len(l.Type) && len(back.Proto) == len(l.Proto), ErrMedia)
}
