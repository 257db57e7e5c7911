package sdpx

import (
	"bytes"
	"iter"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Codec is a payload format that an Answerer supports.
type Codec struct {
	// Encoding is as in a=rtpmap: "AMR/8000" or "L16/16000/2".
	Encoding string
	// Params is the answer's a=fmtp. If it is empty, the codec is accepted however
	// it is offered, and the answer repeats the offer's a=fmtp.
	//
	// Otherwise a payload type is accepted only if it agrees with Params on what
	// both sides must share. For AMR and AMR-WB that is octet-align, crc,
	// robust-sorting and interleaving (RFC 4867 8.3.1), so "octet-align=0" takes
	// only the bandwidth-efficient mode. An offered mode-set must lie within any
	// of Params, and replaces it. For H264 it is packetization-mode.
	Params string
}

// staticEncodings holds the payload types that need no a=rtpmap (RFC 3551 6).
var staticEncodings = [...]string{
	0: "PCMU/8000", 3: "GSM/8000", 4: "G723/8000", 5: "DVI4/8000", 6: "DVI4/16000", 7: "LPC/8000",
	8: "PCMA/8000", 9: "G722/8000", 10: "L16/44100/2", 11: "L16/44100", 12: "QCELP/8000", 13: "CN/8000",
	14: "MPA/90000", 15: "G728/8000", 16: "DVI4/11025", 17: "DVI4/22050", 18: "G729/8000",
	25: "CelB/90000", 26: "JPEG/90000", 28: "nv/90000", 31: "H261/90000", 32: "MPV/90000",
	33: "MP2T/90000", 34: "H263/90000",
}

// commonCodec is an offered payload type as the answer describes it.
type commonCodec struct {
	payloadType uint8
	encoding    string
	params      Params
	auxiliary   bool // tones or comfort noise, which make no stream by themselves
}

func (s *Session) sharesCodec(offered *Media, codecs []Codec) bool {
	for common := range s.commonCodecs(offered, codecs) {
		if !common.auxiliary {
			return true
		}
	}
	return false
}

// commonCodecs yields, in the offer's order, the payload types that one of codecs
// accepts. Each lasts until the next is yielded.
func (s *Session) commonCodecs(offered *Media, codecs []Codec) iter.Seq[commonCodec] {
	return func(yield func(commonCodec) bool) {
		var seen [maxPayloadType + 1]bool
		for format := range offered.Formats().All() {
			n, ok := number(format)
			if !ok || n > maxPayloadType || seen[n] {
				continue
			}
			seen[n] = true
			start := len(s.scratch)
			common, ok := s.matchCodec(offered, uint8(n), codecs)
			s.scratch = s.scratch[:start]
			if ok && !yield(common) {
				return
			}
		}
	}
}

func (s *Session) matchCodec(offered *Media, payloadType uint8, codecs []Codec) (commonCodec, bool) {
	theirs, params, ok := s.offeredCodec(offered, payloadType)
	if !ok {
		return commonCodec{}, false
	}
	for _, codec := range codecs {
		ours, e := s.parseEncoding(codec.Encoding)
		if e.Kind != 0 {
			s.refuse(e.Kind)
			continue
		}
		if !view.EqualFold(ours.Encoding, theirs.Encoding) || ours.ClockRate != theirs.ClockRate || ours.Channels() != theirs.Channels() {
			continue
		}
		if answered, ok := s.answerParams(ours.Encoding, params, codec.Params); ok {
			auxiliary := ours.Encoding.EqualFold("telephone-event") || ours.Encoding.EqualFold("CN")
			return commonCodec{payloadType, codec.Encoding, answered, auxiliary}, true
		}
	}
	return commonCodec{}, false
}

// offeredCodec reports false if the payload type is undefined, or if one of its
// lines is malformed: to take that line for absent could agree to the wrong format.
func (s *Session) offeredCodec(offered *Media, payloadType uint8) (r RTPMap, params Params, ok bool) {
	format := strconv.AppendUint(make([]byte, 0, 3), uint64(payloadType), 10)
	for _, line := range offered.Lines {
		if !bytes.Equal(line.Format(), format) {
			continue
		}
		var f Fmtp
		switch {
		case line.attr == AttrRTPMap && !ok:
			if ok = r.parse(line.AttrValue()).readable(); !ok {
				return r, nil, false
			}
		case line.attr == AttrFmtp && params == nil && len(trimSpace(line.AttrValue())) > len(format):
			if !f.parse(line.AttrValue()).readable() {
				return r, nil, false
			}
			params = trimSpace(f.Params)
		}
	}
	if !ok && int(payloadType) < len(staticEncodings) {
		static, e := s.parseEncoding(staticEncodings[payloadType])
		return static, params, e.Kind == 0
	}
	return r, params, ok
}

// parseEncoding reads the part of an a=rtpmap that follows the payload type.
func (s *Session) parseEncoding(encoding string) (r RTPMap, e Error) {
	start := len(s.scratch)
	s.scratch = append(append(s.scratch, "0 "...), encoding...)
	e = r.parse(s.scratch[start:])
	return r, e
}

// answerParams returns the a=fmtp of the answer, by the rules at Codec.Params.
func (s *Session) answerParams(encoding Text, offered Params, own string) (Params, bool) {
	if own == "" {
		return offered, true
	}
	start := len(s.scratch)
	s.scratch = append(s.scratch, own...)
	ours := Params(s.scratch[start:])
	switch {
	case encoding.EqualFold("H264"):
		return ours, sameSettings(offered, ours, "packetization-mode")
	case !encoding.EqualFold("AMR") && !encoding.EqualFold("AMR-WB"):
		return ours, true
	case !sameSettings(offered, ours, "octet-align", "crc", "robust-sorting", "interleaving"):
		return nil, false
	}
	modes, restricted := offered.Get("mode-set")
	if !restricted {
		return ours, true
	}
	if supported, ok := ours.Get("mode-set"); ok && modeSet(modes)&^modeSet(supported) != 0 {
		return nil, false
	}
	start = len(s.scratch)
	s.scratch = append(append(s.scratch, "mode-set="...), modes...)
	for param := range ours.All() {
		if !param.Name.EqualFold("mode-set") {
			s.scratch = append(append(s.scratch, "; "...), param.Text...)
		}
	}
	return s.scratch[start:], true
}

// sameSettings compares the named parameters, each of which is 0 unless stated.
func sameSettings(a, b Params, names ...string) bool {
	for _, name := range names {
		x, _ := a.Get(name)
		y, _ := b.Get(name)
		if !bytes.Equal(bytes.TrimLeft(x, "0"), bytes.TrimLeft(y, "0")) {
			return false
		}
	}
	return true
}

// modeSet returns a bit for each mode in a list such as "0,2,5,7".
func modeSet(list []byte) (set uint64) {
	for len(list) > 0 {
		var mode []byte
		mode, list, _ = cut(list, ',')
		n, _ := number(trimSpace(mode))
		set |= 1 << min(n, 63)
	}
	return set
}
