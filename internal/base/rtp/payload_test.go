package rtp

import "testing"

func padded(size int, start ...byte) []byte { return append(start, make([]byte, size-len(start))...) }

func TestPackings(t *testing.T) {
	for name, c := range map[string]struct {
		payload  []byte
		wideband bool
		want     Packing
	}{
		"12.2":             {padded(32, 0xf3, 0xc0), false, BandwidthEfficient},
		"12.2 aligned":     {padded(33, 0xf0, 0x3c), false, OctetAligned},
		"4.75 aligned":     {padded(14, 0xf0, 0x04), false, OctetAligned},
		"two 12.2":         {padded(63, 0xfb, 0xcf), false, BandwidthEfficient},
		"two 12.2 aligned": {padded(65, 0xf0, 0xbc, 0x3c), false, OctetAligned},
		"12.65":            {padded(33, 0xf1, 0x40), true, BandwidthEfficient},
		"12.65 stored":     {padded(33, 0x14), true, Storage},
		"cut":              {padded(31, 0xf3, 0xc0), false, NoPacking},
		"empty":            {nil, false, NoPacking},
	} {
		for p := BandwidthEfficient; p <= Storage; p++ {
			if got := p.Fits(c.payload, c.wideband); got != (p == c.want) {
				t.Errorf("%s: fits %v is %v", name, p, got)
			}
		}
	}
}

func TestPayload(t *testing.T) {
	const csrc, extension, padding = "csrc", "\xbe\xde\x00\x01more", "\x00\x02"
	packet := append(padded(HeaderSize, 0xb1), csrc+extension+"sound"+padding...)
	if got := Payload(packet); string(got) != "sound" {
		t.Errorf("got %q", got)
	}
}
