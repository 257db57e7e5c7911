package rtp

import "encoding/binary"

// ComfortNoise is the static payload type of RFC 3389.
const ComfortNoise = 13

// StaticClockRate returns the clock rate of a static payload type (RFC 3551 6), or 0.
func StaticClockRate(payloadType uint8) uint32 {
	switch payloadType {
	case 0, 3, 4, 5, 7, 8, 9, 12, 13, 15, 18:
		return 8000
	case 6:
		return 16000
	case 10, 11:
		return 44100
	case 16:
		return 11025
	case 17:
		return 22050
	case 14, 25, 26, 28, 31, 32, 33, 34:
		return 90000
	}
	return 0
}

// Payload returns what a whole packet, for which IsMedia is true, holds between
// its headers and its padding. That is nothing if they do not fit.
func Payload(data []byte) []byte {
	const hasPadding, hasExtension = 0x20, 0x10
	start, end := HeaderSize+4*int(data[0]&0x0f), len(data)
	if data[0]&hasExtension != 0 {
		if start+4 > end {
			return nil
		}
		start += 4 + 4*int(binary.BigEndian.Uint16(data[start+2:]))
	}
	if data[0]&hasPadding != 0 {
		end -= int(data[end-1])
	}
	if start > end {
		return nil
	}
	return data[start:end]
}

// Event is the report of a telephone event, such as a DTMF digit (RFC 4733 2.3).
type Event struct {
	Code, Volume uint8
	End          bool
	Duration     uint16
}

// EventOf reads the first event of a payload.
func EventOf(payload []byte) (Event, bool) {
	if len(payload) < 4 {
		return Event{}, false
	}
	return Event{Code: payload[0], End: payload[1]&0x80 != 0, Volume: payload[1] & 0x3f, Duration: binary.BigEndian.Uint16(payload[2:])}, true
}

// Digit returns the DTMF key that the event stands for (RFC 4733 3.2), or "".
func (e Event) Digit() string {
	const keys = "0123456789*#ABCD"
	if int(e.Code) >= len(keys) {
		return ""
	}
	return keys[e.Code : e.Code+1]
}
