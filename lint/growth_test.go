package lint_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/pocwire/pocwire/lint"
)

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestFinishedCallsAreForgottenWithoutTimes(t *testing.T) {
	const (
		headers = "Via: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK%[1]d\r\nFrom: <sip:u%[1]d@example.com>;tag=a\r\n" +
			"Call-ID: %[1]d@192.0.2.10\r\nCSeq: 1 REGISTER\r\nContact: <sip:u%[1]d@192.0.2.10>;expires=600\r\nContent-Length: 0\r\n\r\n"
		register = "REGISTER sip:example.com SIP/2.0\r\nMax-Forwards: 70\r\nTo: <sip:u%[1]d@example.com>\r\n" + headers
		accepted = "SIP/2.0 200 OK\r\nTo: <sip:u%[1]d@example.com>;tag=b\r\n" + headers
		// round is more registrations than the linter keeps of finished ones.
		round = 10_000
	)
	var linter lint.Linter
	var data []byte
	var held [2]int64
	for i := range held {
		for n := i * round; n < (i+1)*round; n++ {
			for _, format := range [...]string{register, accepted} {
				data = fmt.Appendf(data[:0], format, n)
				linter.Check(lint.Message{Data: data})
			}
		}
		held[i] = liveBytes()
	}
	// Keeping a registration takes a kilobyte or two.
	if growth := (held[1] - held[0]) / round; growth > 100 {
		t.Errorf("the state grows by %d bytes for each registration", growth)
	}
	if got, want := linter.Stats(), (lint.Stats{SIPMessages: 4 * round}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if findings := linter.Finish(); findings != nil {
		t.Errorf("%d findings, the first: %v", len(findings), findings[0])
	}
}
