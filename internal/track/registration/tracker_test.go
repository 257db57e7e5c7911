package registration_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

// play runs steps that commas separate: a pause, or "ASKED STATUS [GRANTED]" for a REGISTER
// with that expiry and its response. A status of "-" is no response.
func play(script string) string {
	var got []string
	e := engine.New(engine.Options{}, model.Sink{Registration: func(r model.Registration) {
		got = append(got, fmt.Sprintf("%s, %d refreshes, expires %v", r.Outcome, r.Refreshes, r.Expires))
	}})
	client, server := netip.MustParseAddrPort("192.0.2.10:5060"), netip.MustParseAddrPort("192.0.2.1:5060")
	now := time.Unix(1e9, 0)
	for i, step := range strings.Split(script, ", ") {
		if pause, err := time.ParseDuration(step); err == nil {
			now = now.Add(pause)
			continue
		}
		words := strings.Fields(step)
		send := func(src, dst netip.AddrPort, start, toTag, expires string) {
			now = now.Add(10 * time.Millisecond)
			e.Check(&model.Message{Transport: model.UDP, Time: now, Src: src, Dst: dst, Data: fmt.Appendf(nil,
				"%s\r\nVia: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK%d\r\nFrom: <sip:alice@example.com>;tag=a\r\nTo: <sip:alice@example.com>%s\r\n"+
					"Call-ID: r\r\nCSeq: %[2]d REGISTER\r\nContact: <sip:alice@192.0.2.10>;expires=%[4]s\r\n\r\n", start, i+1, toTag, expires)})
		}
		send(client, server, "REGISTER sip:example.com SIP/2.0", "", words[0])
		if words[1] != "-" {
			send(server, client, "SIP/2.0 "+words[1]+" Reason", ";tag=b", append(words, words[0])[2])
		}
	}
	e.Close(now)
	return strings.Join(got, "; ")
}

func TestOutcomes(t *testing.T) {
	for script, want := range map[string]string{
		"600 200":                    "registered, 0 refreshes, expires 10m0s",
		"600 401, 600 200 60":        "registered, 0 refreshes, expires 1m0s",
		"30 423, 600 200":            "registered, 0 refreshes, expires 10m0s",
		"60 200, 50s, 60 200":        "registered, 1 refreshes, expires 1m0s",
		"60 200, 5m":                 "expired, 0 refreshes, expires 1m0s",
		"60 200, 10s, 0 200":         "unregistered, 0 refreshes, expires 1m0s",
		"600 403":                    "rejected, 0 refreshes, expires 0s",
		"600 401, 600 401, 1m":       "rejected, 0 refreshes, expires 0s",
		"600 -, 1s":                  "in-progress, 0 refreshes, expires 0s",
		"600 -, 1m":                  "unanswered, 0 refreshes, expires 0s",
		"600 200 60, 5m, 600 200 60": "expired, 0 refreshes, expires 1m0s; registered, 0 refreshes, expires 1m0s",
	} {
		if got := play(script); got != want {
			t.Errorf("%s: got %q, want %q", script, got, want)
		}
	}
}
