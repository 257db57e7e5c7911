package sipfrag

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pocwire/pocwire/sipmsg"
)

const answered = "SIP/2.0 200 OK\r\nTo: <sip:bob@b.example>;tag=1\r\nP-Answer-State: Confirmed\r\n"

func TestFaults(t *testing.T) {
	for text, want := range map[string][]ErrorKind{
		"":                                  nil,
		answered:                            nil,
		answered + "\r\n":                   nil,
		"To : sip:a\r\n":                    nil,
		"Content-Length: 99\r\n\r\n":        nil,
		"SIP/2.0 200 OK":                    {sipmsg.ErrNoFinalLineEnd},
		"SIP/2.0 200 OK\n":                  {sipmsg.ErrLineEnd},
		"SIP/2.0 20 OK\r\n":                 {sipmsg.ErrStatusCode},
		"INVITE sip:a\r\n":                  {sipmsg.ErrStartLine},
		"200 OK\r\n":                        {sipmsg.ErrHeaderColon},
		"To: <sip:a":                        {sipmsg.ErrUnclosedBracket, sipmsg.ErrNoFinalLineEnd},
		answered + "t: <sip:a.example>\r\n": {sipmsg.ErrRepeatedHeader},
	} {
		var f Fragment
		err := f.Parse([]byte(text))
		var got []ErrorKind
		for e := range f.Errors() {
			got = append(got, e.Kind)
		}
		if err != nil || !slices.Equal(got, want) || f.Clone().String() != text {
			t.Errorf("%q: got %v (%v), want %v; encoded as %q", text, got, err, want, &f)
		}
	}
}

func TestAnySubsetRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(34, 20))
	var f Fragment
	for range 500 {
		start := random.IntN(3)
		text, rows, body := []string{"", "BYE sip:a SIP/2.0\r\n", "SIP/2.0 603 No\r\n"}[start], 0, ""
		for _, row := range []string{"v: SIP/2.0/UDP a", "Subject: SIP/2.0", "m:\r\n <sip:a>", "l: 1"} {
			if random.IntN(2) == 0 {
				text, rows = text+row+"\r\n", rows+1
			}
		}
		if random.IntN(2) == 0 {
			text, body = text+"\r\nbody", "body"
		}
		err := f.Parse([]byte(text))
		got := fmt.Sprintln(err, f.Validate(), f.IsRequest(), f.IsResponse(), len(f.Headers), string(f.Body), &f)
		if want := fmt.Sprintln(nil, nil, start == 1, start == 2, rows, body, text); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}

func TestBuildWithoutStartLine(t *testing.T) {
	var f Fragment
	f.SetBody("text/plain", []byte("hi"))
	if got, want := f.String(), "Content-Type: text/plain\r\nContent-Length: 2\r\n\r\nhi"; got != want || f.Validate() != nil {
		t.Errorf("got %q (%v), want %q", got, f.Validate(), want)
	}
}

func TestNoAllocations(t *testing.T) {
	if testing.CoverMode() != "" {
		t.Skip("coverage counters prevent the inlining that keeps errors off the heap")
	}
	var f Fragment
	var out []byte
	for text, valid := range map[string]bool{answered: true, "SIP/2.0 2 OK\nTo: <": false} {
		data := []byte(text)
		allocs := testing.AllocsPerRun(10, func() {
			parsed := f.Parse(data) == nil
			_, err := f.AnswerState()
			out, _ = f.Append(out[:0])
			if !parsed || (err == nil) != valid || (f.Validate() == nil) != valid {
				t.Fail()
			}
		})
		if allocs != 0 {
			t.Errorf("%q: %v allocations", text, allocs)
		}
	}
}

func BenchmarkParseAndValidate(b *testing.B) {
	data := []byte(answered)
	var f Fragment
	for b.Loop() {
		if f.Parse(data) != nil || f.Validate() != nil {
			b.Fatal("faulty")
		}
	}
}
