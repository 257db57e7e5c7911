package decode

import (
	"bytes"
	"math/bits"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sdpx"
)

// Stream sums up a media section, so that most rules need not read its lines.
type Stream struct {
	Media *sdpx.Media
	// MediaLine holds what could be read of the m= line.
	sdpx.MediaLine
	// Live is set if that line is sound and its port is not 0.
	Live             bool
	RTP, Floor, MSRP bool
	Attrs            Attrs
	// Dialect is set with Floor.
	Dialect dialect.Dialect

	// The rest is set for RTP. Listed has the payload types of the m= line, and
	// Mapped those with an rtpmap.
	Listed, Mapped PayloadTypes
	// Irregular is set unless every format is a payload type, and every rtpmap
	// and fmtp is the only one for a listed type, and each rtpmap is spelt so.
	Irregular bool

	// Maps has the sound rtpmaps, and Parameters those of the sound fmtps, in order.
	Maps       []RTPMap
	Parameters []Parameter
}

// RTPMap is an rtpmap with the text of its value.
type RTPMap struct {
	sdpx.RTPMap
	Text sdpx.Text
}

// Parameter is one parameter of the fmtp of a format.
type Parameter struct {
	sdpx.Param
	Format sdpx.Text
}

// Attrs is a set of SDP attributes.
type Attrs uint64

// Has reports whether attr is in the set.
func (s Attrs) Has(attr sdpx.Attr) bool { return s&(1<<attr) != 0 }

// PayloadTypes is a set of RTP payload types.
type PayloadTypes [2]uint64

// Has reports whether t is in the set.
func (s PayloadTypes) Has(t uint8) bool { return s[t>>6&1]&(1<<(t&63)) != 0 }

// Add puts t in the set, and reports whether it is new.
func (s *PayloadTypes) Add(t uint8) bool {
	had := s.Has(t)
	s[t>>6&1] |= 1 << (t & 63)
	return !had
}

// PayloadType reads a format as a number from 0 to 127.
func PayloadType(format []byte) (uint8, bool) {
	n := 0
	for _, c := range format {
		n = n*10 + int(c-'0')
		if c-'0' > 9 || n > 127 {
			return 0, false
		}
	}
	return uint8(n), len(format) > 0
}

// Unmapped returns the lowest dynamic payload type that is listed without an rtpmap.
func (s *Stream) Unmapped() (uint8, bool) {
	const firstDynamic = 96
	unmapped := (s.Listed[1] &^ s.Mapped[1]) >> (firstDynamic - 64)
	return uint8(firstDynamic + bits.TrailingZeros64(unmapped)), unmapped != 0
}

func attrsOf(section *sdpx.Section) (set Attrs) {
	for i := range section.Lines {
		if line := &section.Lines[i]; line.Type() == 'a' {
			set |= 1 << line.Attr()
		}
	}
	return set
}

func (s *Stream) read(media *sdpx.Media) {
	*s = Stream{Media: media, Attrs: attrsOf(&media.Section), Maps: s.Maps[:0], Parameters: s.Parameters[:0]}
	s.readFormatLines()
	var sound bool
	s.MediaLine, sound = media.MediaLine()
	if !sound {
		s.Type, s.Proto, s.Formats = media.Type(), media.Proto(), media.Formats()
	}
	s.Live = sound && s.Port != 0
	switch {
	case s.Proto.Equal("RTP/AVP"):
		s.RTP = true
	case s.Proto.EqualFold("udp"):
		s.Dialect = dialect.OfSection(media)
		s.Floor = s.Dialect != nil
	default:
		s.RTP, s.MSRP = media.IsRTP(), media.IsMSRP()
	}
	if s.RTP {
		s.readPayloadTypes()
	}
}

func (s *Stream) readFormatLines() {
	for i := range s.Media.Lines {
		switch line := &s.Media.Lines[i]; line.Attr() {
		case sdpx.AttrRTPMap:
			if m := (RTPMap{Text: line.AttrValue()}); m.Parse(m.Text) == nil {
				s.Maps = append(s.Maps, m)
			}
		case sdpx.AttrFmtp:
			var fmtp sdpx.Fmtp
			if fmtp.Parse(line.AttrValue()) == nil {
				for p := range fmtp.Params.All() {
					s.Parameters = append(s.Parameters, Parameter{p, fmtp.Format})
				}
			}
		}
	}
}

func (s *Stream) readPayloadTypes() {
	for format := range s.Formats.All() {
		if t, ok := PayloadType(format); ok {
			s.Listed.Add(t)
		} else {
			s.Irregular = true
		}
	}
	var tuned PayloadTypes
	for i := range s.Media.Lines {
		line, described := &s.Media.Lines[i], &tuned
		if line.Attr() == sdpx.AttrRTPMap {
			described = &s.Mapped
			s.Irregular = s.Irregular || !bytes.HasPrefix(line.Value(), []byte("rtpmap"))
		} else if line.Attr() != sdpx.AttrFmtp {
			continue
		}
		t, ok := PayloadType(line.Format())
		s.Irregular = !ok || !described.Add(t) || !s.Listed.Has(t) || s.Irregular
	}
}

// profiles returns those that the stream is a sign of.
func (s *Stream) profiles() model.Profiles {
	if s.Floor {
		return s.Dialect.Profiles()
	}
	if s.Attrs.Has(sdpx.AttrQoE) || sdpx.Text(s.Formats).EqualFold("TBCP") {
		return model.PoC
	}
	return 0
}
