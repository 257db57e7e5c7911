package example

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"reflect"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// rtpLine has the members of a line of RTP.
type rtpLine struct {
	Marker          bool
	PayloadType     uint8
	Sequence        uint16
	Timestamp, SSRC uint32
	// Payload is in hexadecimal, and zeros fill it up to Size.
	Payload []byte
	Size    uint16
	// Count packets follow each other by Ticks, and one in Every is captured.
	Count, Every uint16
	Ticks        uint32
}

func parseRTP(members string) (rtpLine, error) {
	line := rtpLine{PayloadType: 97, Size: 14, Ticks: 160}
	err := setMembers(reflect.ValueOf(&line).Elem(), members)
	if err == nil {
		line.Payload, err = hex.DecodeString(string(line.Payload))
	}
	return line, err
}

func (l *rtpLine) append(dst []byte) []byte {
	second := l.PayloadType
	if l.Marker {
		second |= 0x80
	}
	dst = binary.BigEndian.AppendUint16(append(dst, 0x80, second), l.Sequence)
	dst = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(dst, l.Timestamp), l.SSRC)
	return append(append(dst, l.Payload...), make([]byte, max(int(l.Size)-len(l.Payload), 0))...)
}

func appendRTP(dst []byte, members string) ([]byte, error) {
	line, err := parseRTP(members)
	return line.append(dst), err
}

// appendRun adds the packets that follow the last message, which members has been parsed into.
func appendRun(messages []model.Message, members string) []model.Message {
	line, _ := parseRTP(members)
	m := messages[len(messages)-1]
	for n := uint16(1); n < line.Count; n++ {
		line.Marker, line.Sequence, line.Timestamp = false, line.Sequence+1, line.Timestamp+line.Ticks
		m.Time = m.Time.Add(20 * time.Millisecond)
		if n%cmp.Or(line.Every, 1) == 0 {
			m.Frame, m.Data = len(messages)+1, line.append(nil)
			messages = append(messages, m)
		}
	}
	return messages
}
