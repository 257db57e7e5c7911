package sipmsg

import "testing"

func benchmarkInvite(b *testing.B, work func(m *Message, data []byte) error) {
	data := []byte(pocInvite)
	var m Message
	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() {
		if err := work(&m, data); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkParse(b *testing.B) { benchmarkInvite(b, (*Message).Parse) }

func BenchmarkParseAndValidate(b *testing.B) {
	benchmarkInvite(b, func(m *Message, data []byte) error {
		if err := m.Parse(data); err != nil {
			return err
		}
		return m.Validate()
	})
}

func BenchmarkFramer(b *testing.B) {
	benchmarkInvite(b, func(_ *Message, data []byte) error {
		_, _, err := new(Framer).Next(data)
		return err
	})
}

func BenchmarkRespond(b *testing.B) {
	request := mustParse(b, pocInvite)
	var out []byte
	benchmarkInvite(b, func(m *Message, _ []byte) (err error) {
		m.StartResponse(request, 200)
		m.SetTag(HeaderTo, "b0b")
		out, err = m.Append(out[:0])
		return err
	})
}
