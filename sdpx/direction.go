package sdpx

import "strconv"

// Direction says which way media flows, as the author of the description sees it.
type Direction uint8

// The directions. The zero value is the default of SDP.
const (
	SendRecv Direction = iota
	SendOnly
	RecvOnly
	Inactive
)

func (a Attr) direction() (Direction, bool) {
	return Direction(a - AttrSendRecv), a >= AttrSendRecv && a <= AttrInactive
}

// Sends reports whether the author sends media.
func (d Direction) Sends() bool { return d == SendRecv || d == SendOnly }

// Receives reports whether the author receives media.
func (d Direction) Receives() bool { return d == SendRecv || d == RecvOnly }

// Reverse returns the direction as the other party sees it, which is the most
// that an answer may state (RFC 3264 6.1).
func (d Direction) Reverse() Direction { return directionOf(d.Receives(), d.Sends()) }

func directionOf(sends, receives bool) Direction {
	switch {
	case sends && receives:
		return SendRecv
	case sends:
		return SendOnly
	case receives:
		return RecvOnly
	}
	return Inactive
}

// String returns the name of the direction's attribute.
func (d Direction) String() string {
	if d > Inactive {
		return strconv.Itoa(int(d))
	}
	return attrNames[AttrSendRecv+Attr(d)]
}

// Parse reads a value such as "sendonly".
func (d *Direction) Parse(data []byte) error {
	if e := d.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (d *Direction) parse(data []byte) Error {
	*d = SendRecv
	stated, ok := lookupAttr(data).direction()
	if !ok {
		return fault(ErrDirection, 0, len(data))
	}
	*d = stated
	return Error{}
}

// Append appends the value to dst, or refuses one that would not read back.
func (d Direction) Append(dst []byte) ([]byte, error) {
	start := len(dst)
	dst = append(dst, d.String()...)
	return finish(dst, start, new(Direction).parse(dst[start:]), true, ErrDirection)
}
