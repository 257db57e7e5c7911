package rtp

import "testing"

func TestClassify(t *testing.T) {
	for start, want := range map[string]Kind{
		"":                                 Other,
		"\r\n\r\n":                         Other,
		"\x80":                             Undecided,
		"\x80\x00":                         Media,
		"\x80\xbf":                         Media, // payload type 63 with the marker
		"\x80\xe0":                         Media, // payload type 96 with the marker
		"\x81\xc0":                         Control,
		"\x81\xdf":                         Control,
		"\x00\x01\x00\x00\x21\x12\xa4\x42": STUN,
		"\x80\x00\x00\x01\x21\x12\xa4\x42": Media, // its timestamp is STUN's cookie
	} {
		if got := Classify([]byte(start)); got != want {
			t.Errorf("% x is kind %d, want %d", start, got, want)
		}
	}
}

func TestHeaderOf(t *testing.T) {
	got := HeaderOf([]byte("\x80\xe1\x01\x02\x00\x00\x00\xa0\xde\xad\xbe\xef"))
	if want := (Header{Marker: true, PayloadType: 97, Sequence: 258, Timestamp: 160, SSRC: 0xdeadbeef}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
