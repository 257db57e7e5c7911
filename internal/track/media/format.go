package media

import (
	"bytes"
	"slices"
	"strconv"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
)

// Content is what the packets of a payload type hold.
type Content uint8

// The contents.
const (
	// Sampled is the output of a codec.
	Sampled Content = iota
	Events
	Noise
)

// Format is what a receiver's SDP says of one payload type.
type Format struct {
	PayloadType uint8
	Content     Content
	// Packing is set for AMR in a form that can be checked, and Wideband for AMR-WB.
	Packing  rtp.Packing
	Wideband bool
	// ClockRate is 0 if it is not known.
	ClockRate uint32
}

// Duration returns how long a difference of timestamps is.
func (f *Format) Duration(ticks int32) time.Duration {
	if f.ClockRate == 0 {
		return 0
	}
	return time.Duration(ticks) * time.Second / time.Duration(f.ClockRate)
}

// terms are what a receiver's SDP says about the RTP sent to it. They are read
// when the first packet comes, so a capture of signalling alone pays nothing.
type terms struct {
	from    *sip.Record
	formats []Format
	// With ice the ends choose their addresses themselves, and with secure the payload is encrypted.
	ice, secure bool
}

func (t *terms) read(r *sip.Record, line *Line, scratch *sdpx.Session) {
	*t = terms{from: r, formats: t.formats[:0], secure: line.Leg.encrypted}
	if r == nil {
		return
	}
	text := r.SDP()
	_ = scratch.Parse(text) // its faults were reported with its own message
	index := slices.Index(line.Leg.Lines, line)
	if index < 0 || index >= len(scratch.Media) {
		return
	}
	t.ice = bytes.Contains(text, []byte("\na=ice-ufrag")) || bytes.Contains(text, []byte("\na=candidate"))
	t.secure = t.secure || bytes.Contains(text, []byte("\na=crypto")) || bytes.Contains(text, []byte("\na=zrtp-hash"))
	section := scratch.Media[index]
	for i := range section.Lines {
		var m sdpx.RTPMap
		if l := &section.Lines[i]; l.Attr() == sdpx.AttrRTPMap && m.Parse(l.AttrValue()) == nil && t.find(m.PayloadType) < 0 {
			t.formats = append(t.formats, formatOf(&m, section))
		}
	}
}

func (t *terms) find(payloadType uint8) int {
	return slices.IndexFunc(t.formats, func(f Format) bool { return f.PayloadType == payloadType })
}

func (t *terms) format(payloadType uint8) Format {
	if i := t.find(payloadType); i >= 0 {
		return t.formats[i]
	}
	f := Format{PayloadType: payloadType, ClockRate: rtp.StaticClockRate(payloadType)}
	if payloadType == rtp.ComfortNoise {
		f.Content = Noise
	}
	return f
}

// ContentOf returns what an encoding name stands for.
func ContentOf(encoding sdpx.Text) Content {
	switch {
	case encoding.EqualFold("telephone-event"):
		return Events
	case encoding.EqualFold("CN"):
		return Noise
	}
	return Sampled
}

func formatOf(m *sdpx.RTPMap, section *sdpx.Media) Format {
	f := Format{PayloadType: m.PayloadType, ClockRate: m.ClockRate, Content: ContentOf(m.Encoding), Wideband: m.Encoding.EqualFold("AMR-WB")}
	if !f.Wideband && !m.Encoding.EqualFold("AMR") {
		return f
	}
	params, _ := section.Fmtp(strconv.Itoa(int(m.PayloadType)))
	isOn := func(name string) bool {
		value, given := params.Get(name)
		return given && !value.Equal("0")
	}
	switch {
	case isOn("crc") || isOn("interleaving") || isOn("robust-sorting"):
	case isOn("octet-align"):
		f.Packing = rtp.OctetAligned
	default:
		f.Packing = rtp.BandwidthEfficient
	}
	return f
}
