package pionsdp

import (
	"bytes"
	"testing"

	"github.com/pion/sdp/v3"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/sdpx"
)

// decode parses data and reads the values that pion's parser decodes.
func decode(s *sdpx.Session, data []byte) bool {
	if s.Parse(data) != nil {
		return false
	}
	_, hasOrigin := s.Origin()
	_, hasConnection := s.Connection()
	_, hasTiming := s.Timing()
	for _, m := range s.Media {
		if _, ok := m.MediaLine(); !ok {
			return false
		}
		m.Bandwidth("AS")
	}
	return hasOrigin && hasConnection && hasTiming
}

func BenchmarkParsers(b *testing.B) {
	// Pion refuses the proto in lower case.
	data := bytes.ReplaceAll(testenv.ReadFile(b, "../testdata/poc2.sdp"), []byte(" udp "), []byte(" UDP "))
	b.Run("sdpx", func(b *testing.B) {
		var s sdpx.Session
		b.ReportAllocs()
		for b.Loop() {
			if !decode(&s, data) {
				b.Fatal(s.Validate())
			}
		}
	})
	b.Run("pion", func(b *testing.B) {
		text := string(data)
		b.ReportAllocs()
		for b.Loop() {
			if err := new(sdp.SessionDescription).UnmarshalString(text); err != nil {
				b.Fatal(err)
			}
		}
	})
}
