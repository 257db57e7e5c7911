package sdpx

import "testing"

func benchmarkSamples(b *testing.B, run func(s *Session, data []byte) bool) {
	for _, name := range []string{"poc1", "poc2"} {
		b.Run(name, func(b *testing.B) {
			var s Session
			data := sample(b, name)
			b.ReportAllocs()
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				if !run(&s, data) {
					b.Fatal(s.Validate())
				}
			}
		})
	}
}

func BenchmarkParse(b *testing.B) {
	benchmarkSamples(b, func(s *Session, data []byte) bool { return s.Parse(data) == nil })
}

func BenchmarkParseAndValidate(b *testing.B) {
	benchmarkSamples(b, func(s *Session, data []byte) bool { return s.Parse(data) == nil && s.Validate() == nil })
}

func BenchmarkBuildOffer(b *testing.B) {
	var s Session
	var out []byte
	b.ReportAllocs()
	for b.Loop() {
		buildOffer(&s)
		out, _ = s.Append(out[:0])
	}
}
