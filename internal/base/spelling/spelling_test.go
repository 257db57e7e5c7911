package spelling

import "testing"

func TestMeant(t *testing.T) {
	names := []string{"rtpmap", "ptime", "maxptime", "professional"}
	for word, want := range map[string]string{
		"rtpmap": "", "RTPMAP": "", "": "", "extmap": "", "sctpmap": "", "minptime": "", "profession-x": "professional",
		"rtmap": "rtpmap", "rtpmapp": "rtpmap", "rptmap": "rtpmap", "Rtpnap": "rtpmap", "tpmap": "rtpmap",
		"professsional": "professional", "profesionnal": "professional", "proffesionnal": "",
	} {
		if got := Meant([]byte(word), names...); got != want {
			t.Errorf("Meant(%q) = %q, want %q", word, got, want)
		}
	}
}
