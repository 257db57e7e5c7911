package sdpx

import (
	"math"
	"strconv"
)

// Timing is the value of a t= line, in seconds since 1900. Zero leaves that end
// of the session open.
type Timing struct{ Start, Stop uint64 }

// Parse reads a value such as "0 0".
func (t *Timing) Parse(data []byte) error {
	if e := t.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (t *Timing) parse(data []byte) Error {
	if *t = (Timing{}); string(data) == "0 0" {
		return Error{}
	}
	sc := scanner{data: data}
	for _, field := range [...]*uint64{&t.Start, &t.Stop} {
		text, ok := sc.next(), false
		if *field, ok = ntpTime(text); !ok && !text.Equal("0") {
			return sc.fail(ErrTiming)
		}
	}
	return sc.end(ErrTiming)
}

// Append appends the value to dst, or refuses one that would not read back.
func (t Timing) Append(dst []byte) ([]byte, error) {
	start := len(dst)
	dst = strconv.AppendUint(dst, t.Start, 10)
	dst = strconv.AppendUint(append(dst, ' '), t.Stop, 10)
	return finish(dst, start, new(Timing).parse(dst[start:]), true, ErrTiming)
}

func ntpTime(text []byte) (uint64, bool) {
	n, ok := number(text)
	return n, ok && len(text) >= 10 && text[0] != '0'
}

// typedTime reads a number with an optional unit as seconds.
func typedTime(text []byte) (int64, bool) {
	if len(text) == 0 {
		return 0, false
	}
	digits, unit := text[:len(text)-1], uint64(1)
	switch text[len(text)-1] {
	case 'd':
		unit = 24 * 60 * 60
	case 'h':
		unit = 60 * 60
	case 'm':
		unit = 60
	case 's':
	default:
		digits = text
	}
	n, ok := number(digits)
	if n > math.MaxInt64/unit {
		return math.MaxInt64, ok
	}
	return int64(n * unit), ok
}

// RepeatTimes is the value of an r= line, in seconds. Parse reuses Offsets.
type RepeatTimes struct {
	Interval, Duration int64
	Offsets            []int64 // from the start time
}

// Parse reads a value such as "7d 1h 0 25h".
func (r *RepeatTimes) Parse(data []byte) error {
	if e := r.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (r *RepeatTimes) parse(data []byte) Error {
	*r = RepeatTimes{Offsets: r.Offsets[:0]}
	return scanRepeatTimes(data, func(i int, seconds int64) {
		switch i {
		case 0:
			r.Interval = seconds
		case 1:
			r.Duration = seconds
		default:
			r.Offsets = append(r.Offsets, seconds)
		}
	})
}

func scanRepeatTimes(data []byte, visit func(i int, seconds int64)) Error {
	sc := scanner{data: data}
	for i := 0; i < 3 || sc.more(); i++ {
		text := sc.next()
		seconds, ok := typedTime(text)
		if !ok || i == 0 && text[0] == '0' {
			return sc.fail(ErrRepeatTimes)
		}
		visit(i, seconds)
	}
	return sc.end(ErrRepeatTimes)
}

func checkRepeatTimes(data []byte) Error { return scanRepeatTimes(data, func(int, int64) {}) }

// Append appends the value to dst, in seconds, or refuses one that Parse would.
func (r RepeatTimes) Append(dst []byte) ([]byte, error) {
	start := len(dst)
	dst = strconv.AppendInt(dst, r.Interval, 10)
	dst = strconv.AppendInt(append(dst, ' '), r.Duration, 10)
	for _, offset := range r.Offsets {
		dst = strconv.AppendInt(append(dst, ' '), offset, 10)
	}
	return finish(dst, start, checkRepeatTimes(dst[start:]), true, ErrRepeatTimes)
}

// TimeZone is one adjustment of a z= line.
type TimeZone struct {
	Time   uint64 // in seconds since 1900
	Offset int64  // in seconds
}

// TimeZones is the value of a z= line. Parse reuses the slice.
type TimeZones []TimeZone

// Parse reads a value such as "2882844526 -1h 2898848070 0".
func (z *TimeZones) Parse(data []byte) error {
	if e := z.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (z *TimeZones) parse(data []byte) Error {
	*z = (*z)[:0]
	return scanTimeZones(data, func(zone TimeZone) { *z = append(*z, zone) })
}

func scanTimeZones(data []byte, visit func(TimeZone)) Error {
	sc := scanner{data: data}
	for first := true; first || sc.more(); first = false {
		at, ok := ntpTime(sc.next())
		if !ok {
			return sc.fail(ErrTimeZones)
		}
		text, sign := sc.next(), int64(1)
		if len(text) > 0 && text[0] == '-' {
			text, sign = text[1:], -1
		}
		seconds, ok := typedTime(text)
		if !ok {
			return sc.fail(ErrTimeZones)
		}
		visit(TimeZone{Time: at, Offset: sign * seconds})
	}
	return sc.end(ErrTimeZones)
}

func checkTimeZones(data []byte) Error { return scanTimeZones(data, func(TimeZone) {}) }

// Append appends the value to dst, in seconds, or refuses one that Parse would.
func (z TimeZones) Append(dst []byte) ([]byte, error) {
	start := len(dst)
	for i, zone := range z {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = strconv.AppendUint(dst, zone.Time, 10)
		dst = strconv.AppendInt(append(dst, ' '), zone.Offset, 10)
	}
	return finish(dst, start, checkTimeZones(dst[start:]), true, ErrTimeZones)
}
