package phrase

import (
	"testing"
	"time"
)

func TestPhrases(t *testing.T) {
	for _, c := range [][2]string{
		{Count(1, "packet"), "1 packet"},
		{Count(1_002_003, "packet"), "1,002,003 packets"},
		{Duration(0), ""},
		{Duration(350 * time.Microsecond), "0.35 ms"},
		{Duration(1900 * time.Microsecond), "2 ms"},
		{Duration(999_900 * time.Microsecond), "1.0 s"},
		{Duration(2500 * time.Millisecond), "2.5 s"},
		{Duration(200 * time.Second), "3 min 20 s"},
		{Duration(125 * time.Minute), "2 h 5 min"},
		{Timestamp(time.Date(2024, 5, 6, 23, 30, 0, 0, time.FixedZone("", 7200))), "2024-05-06 21:30:00.000 UTC"},
		{Timestamp(time.Date(2000, 1, 1, 18, 58, 45, 0, time.UTC)), "18:58:45.000"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
