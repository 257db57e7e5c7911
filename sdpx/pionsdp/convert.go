package pionsdp

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/pion/sdp/v3"

	"github.com/pocwire/pocwire/sdpx"
)

// ErrUnrepresentable is wrapped by the error for a value that the other side of
// a conversion cannot hold.
var ErrUnrepresentable = errors.New("cannot be converted without loss")

// Unmarshal parses data with sdpx and converts it with ToPion.
func Unmarshal(data []byte) (*sdp.SessionDescription, error) {
	var s sdpx.Session
	if err := s.Parse(data); err != nil {
		return nil, err
	}
	return ToPion(&s)
}

// ToPion converts s. The result shares no memory with it.
//
// Faults that pion can hold, such as a malformed attribute, are carried over.
// ToPion refuses a description without v=, o= or s=, a line whose fields cannot
// be read, a number too large for pion's field, and a line for which pion has no
// place, such as a second e= or a second c= in one stream.
func ToPion(s *sdpx.Session) (*sdp.SessionDescription, error) {
	if _, err := s.Append(nil); err != nil {
		return nil, err
	}
	var c converter
	number := 0
	for _, line := range s.All() {
		number++
		if reason := c.take(line); reason != "" {
			return nil, fmt.Errorf("pionsdp: line %d, %.60q, %w: %s", number, line.String(), ErrUnrepresentable, reason)
		}
	}
	for _, typ := range []byte("vos") {
		if !c.seen[typ] {
			return nil, fmt.Errorf("pionsdp: a description without %c= %w: pion would add one", typ, ErrUnrepresentable)
		}
	}
	return &c.session, nil
}

// FromPion converts d. The result shares no memory with it. FromPion refuses a
// value with a line end in it, and leaves other faults to Session.Validate.
func FromPion(d *sdp.SessionDescription) (*sdpx.Session, error) {
	lines, ok := countLines(d)
	if !ok {
		return nil, fmt.Errorf("pionsdp: a nil description %w", ErrUnrepresentable)
	}
	data, err := d.Marshal()
	if err != nil {
		return nil, fmt.Errorf("pionsdp: %w", err)
	}
	if bytes.Count(data, []byte("\n")) != lines || bytes.Count(data, []byte("\r")) != lines {
		return nil, fmt.Errorf("pionsdp: a value that holds CR or LF %w", ErrUnrepresentable)
	}
	s := new(sdpx.Session)
	if err := s.Parse(data); err != nil {
		return nil, err
	}
	return s, nil
}

// countLines returns how many lines d stands for, or false if a part of it is nil.
func countLines(d *sdp.SessionDescription) (int, bool) {
	if d == nil {
		return 0, false
	}
	n := len("vos") + len(d.Bandwidth) + len(d.Attributes) + countTrue(d.SessionInformation != nil, d.URI != nil,
		d.EmailAddress != nil, d.PhoneNumber != nil, d.ConnectionInformation != nil, len(d.TimeZones) > 0, d.EncryptionKey != nil)
	for _, t := range d.TimeDescriptions {
		n += 1 + len(t.RepeatTimes)
	}
	for _, m := range d.MediaDescriptions {
		if m == nil {
			return 0, false
		}
		n += 1 + len(m.Bandwidth) + len(m.Attributes) + countTrue(m.MediaTitle != nil, m.ConnectionInformation != nil, m.EncryptionKey != nil)
	}
	return n, true
}

func countTrue(conditions ...bool) (n int) {
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}
