package session_test

import (
	"fmt"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
)

// Each event is written as its title and the number of its call; a star marks a repeat.
func TestMediaFindsItsCall(t *testing.T) {
	for _, test := range []struct{ story, events, findings string }{
		{"nat", "Idle:1 RTP:1", "floor/media-without-floor@5+4"},
		{"shared-server-port", "Idle:1 Request:1 Granted:1 Taken:2 RTP:1 RTP:2", "floor/media-without-floor@12+10+9"},
		{"floor-before-answer", "Granted:1 RTP:1 Release:1 Idle:1", ""},
		{"early-media", "Granted:1 RTP:1", "floor/payload-type-not-negotiated@6+2"},
		{"ports-move", "Granted:1 RTP:1 RTP:1", ""},
		{"ports-reused", "Request:2 Granted:2 RTP:2", ""},
		{"floor-on-rtcp-port", "RTCP:1 RTCP:1 Granted:1", "tbcp/wrong-length@6"},
		{"two-floors", "Idle:1 Granted:1 RTP:1 RTP:1", "floor/media-without-floor@7+4"},
		{"grant-in-sdp", "RTP:1 RTP:1 Release:1 Idle:1", ""},
		{"local-grant", "Idle:1 Request:1 RTP:1 Deny:1 RTP:1", ""},
		{"sequence-wraps", "Granted:1 RTP:1 Release:1 RTP:1 Idle:1", ""},
		{"release-behind", "Granted:1 RTP:1 RTP:1 Release:1 Idle:1", "floor/media-past-release@7+4"},
		{"release-crosses-granted", "Idle:1 Request:1 Release:1 Granted:1 Idle:1", ""},
		{"compound", "Granted, Idle:1 RTP:1", "floor/media-without-floor@5+4"},
		{"repeated-fault", "Request:1 Request:1* Request:1* Granted:1", "floor/priority-above-negotiated@4+1+2"},
		{"known-gap", "Idle:1 RTP:1 Granted:1", ""},
		{"plain-call", "RTP:1", ""},
		{"media-keeps-dialog", "Taken:1 RTP:1 Idle:1 Taken:1", ""},
		{"no-sip-two-holders", "Request:0 Granted:0 Taken:0 Request:0 Granted:0 Release:0", "floor/two-holders@5+2"},
		{"other-group", "Request:1 Granted:1 Request:2 Granted:2 RTP:1", ""},
		{"same-contact-other-group", "Request:1 Granted:1 Request:2 Granted:2 RTP:1", ""},
		{"private-talker", "Request:1 Granted:1 Taken:2", "session/private-identity-revealed@9+1"},
	} {
		t.Run(test.story, func(t *testing.T) {
			out := play(story(t, test.story))
			events := join(out.media, " ", func(e model.Event) string {
				return fmt.Sprintf("%s:%d%s", e.Title, e.Call.Serial, map[bool]string{true: "*"}[e.Repeat])
			})
			if events != test.events {
				t.Errorf("events are %q, want %q", events, test.events)
			}
			if findings := join(out.findings, " ", showFinding); findings != test.findings {
				t.Errorf("findings are %q, want %q", findings, test.findings)
			}
		})
	}
}
