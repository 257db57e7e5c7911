package session_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/model"
)

func TestSessions(t *testing.T) {
	const referral = "F.3.2 1.0 1-1 pre-established automatic confirmed completed, 2 legs, 50ms [alice:inviter bob:invited] [alice:2:released] []"
	const waiting = "F.5 1.0 1-1 on-demand %sin-progress, 1 legs, 0s [bob:inviter alice:invited] [] []"
	incoming, outgoing := fmt.Sprintf(waiting, ""), fmt.Sprintf(waiting, "automatic ")
	for name, want := range map[string][]string{
		"group":     {"F.7.2 1.0 chat on-demand confirmed in-progress, 2 legs, 10ms [alice:joined team:group bob:joined] [alice:2:released bob:1:] [10ms 10ms]"},
		"referral":  {referral},
		"on-demand": {"F.5 1.0 1-1 on-demand automatic confirmed completed, 2 legs, 40ms [bob:inviter alice:invited] [bob:1:idle] []"},
		"two-in-turn": {
			referral, "F.3.7 1.0 1-1 pre-established automatic unconfirmed completed, 2 legs, 10ms [bob:inviter alice:invited] [bob:1:idle] []",
		},
		"standing-idle":       {"pre-established session 1.0 pre-established completed, 1 legs, 10ms [alice:inviter] [] []"},
		"refused-referral":    {"F.3 1.0 1-1 pre-established rejected 486, 2 legs, 0s [alice:inviter bob:invited] [] []"},
		"declined-connect":    {"F.3 1.0 1-1 pre-established rejected, 1 legs, 0s [bob:inviter alice:invited] [] []"},
		"unanswered":          {"F.7.2 1.0 chat on-demand unanswered, 1 legs, 0s [alice:joined team:group] [] []"},
		"grant-in-sdp":        {"F.7.2 1.0 chat on-demand confirmed in-progress, 1 legs, 10ms [alice:joined team:group] [alice:2:released] []"},
		"no-sip":              {"in-progress, 0 legs, 0s [] [alice:0:released] [10ms]"},
		"no-sip-falls-silent": {", 0 legs, 0s [] [:0:released] [10ms]"},
		"other-server":        {incoming, outgoing},
		"talker-leaves":       {"F.7.2 1.0 chat on-demand confirmed in-progress, 2 legs, 10ms [alice:joined team:group bob:joined] [alice:1:talker-left] [10ms]"},
		"stray-after-bye":     {"F.7.2 1.0 chat on-demand confirmed completed, 1 legs, 10ms [alice:joined team:group] [] []"},
		"two-candidates":      {incoming, incoming, outgoing},
		"plain-call":          nil,
	} {
		t.Run(name, func(t *testing.T) {
			if got, want := join(play(story(t, name)).sessions, "\n", showSession), strings.Join(want, "\n"); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}

func TestHostsHaveRolesAndMedia(t *testing.T) {
	got := join(play(story(t, "on-demand")).sessions[0].Hosts, "\n", func(h model.Host) string { return fmt.Sprint(h.Addr, " ", h.Role, " ", h.Media) })
	const want = `192.0.2.31:5060 server [192.0.2.31:5300 192.0.2.31:5302]
192.0.2.30:5060 server [192.0.2.30:4000 192.0.2.30:4002 192.0.2.30:4300 192.0.2.30:4302]
192.0.2.10:5060 client [192.0.2.10:3000 192.0.2.10:3002]`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestSharedFlows(t *testing.T) {
	const (
		pair     = " [UserA:inviter UserB:invited] "
		history  = " [UserA:inviter UserB:invited UserD:invited] "
		joined   = " [UserA:joined OMA-Golf-buddies:group] "
		spoke    = "[UserA:5:released] "
		heard    = "[UserA:5:idle] []"
		hidden   = "[anonymous:5:idle] []"
		chat     = "F.7.2 1.0 chat on-demand confirmed completed, "
		oneLeg   = "client core server"
		outgoing = "client core server core server"
		incoming = "server core core server client"
	)
	want := map[string][2]string{
		"f31-refer-confirmed":       {"F.3.1 1.0 adhoc pre-established manual confirmed completed, 2 legs, 4.108s" + pair + spoke + "[]", outgoing},
		"f32-originate-automatic":   {"F.3.2 1.0 1-1 pre-established automatic confirmed completed, 2 legs, 1.08s" + pair + spoke + "[]", outgoing},
		"f33-terminate-automatic":   {"F.3.3 1.0 1-1 pre-established automatic confirmed completed, 2 legs, 52ms" + pair + heard, incoming},
		"f34-originate-manual":      {"F.3.4 1.0 1-1 pre-established manual confirmed completed, 2 legs, 4.108s" + pair + spoke + "[]", outgoing},
		"f35-terminate-manual":      {"F.3.5 1.0 1-1 pre-established manual confirmed completed, 2 legs, 3.072s" + pair + heard, incoming},
		"f36-originate-unconfirmed": {"F.3.6 1.0 1-1 pre-established manual-override unconfirmed completed, 2 legs, 1.08s" + pair + spoke + "[]", outgoing},
		"f37-terminate-unconfirmed": {"F.3.7 1.0 1-1 pre-established manual-override unconfirmed completed, 2 legs, 32ms" + pair + heard, incoming},
		"f51-on-demand-manual":      {"F.5.1 1.0 1-1 on-demand manual confirmed completed, 2 legs, 3.072s" + pair + hidden, incoming},
		"poc2-on-demand-manual":     {"F.5 2.0 1-1 on-demand manual confirmed completed, 2 legs, 3.072s" + history + hidden, incoming},
		"poc2-on-demand-automatic":  {"F.5 2.0 adhoc on-demand automatic unconfirmed completed, 2 legs, 88ms" + history + hidden, incoming},
		"f62-rejoin":                {"F.6.2 1.0 prearranged on-demand confirmed completed, 2 legs, 56ms" + joined + spoke + "[]", outgoing},
		"f72-join-chat":             {chat + "2 legs, 56ms" + joined + spoke + "[]", outgoing},
		"floor-contention": {
			chat + "2 legs, 20ms [UserA:joined OMA-Golf-buddies:group UserB:joined] [UserA:5:released UserB:5:revoked] [4ms 20ms]", "client core server client core",
		},
		"adhoc": {
			"originating on demand 1.0 adhoc on-demand confirmed completed, 1 legs, 20ms [UserA:inviter UserB:invited UserC:invited tel:+15555550123:invited] " + spoke + "[]", oneLeg,
		},
		"challenged": {chat + "1 legs, 36ms" + joined + spoke + "[4ms]", oneLeg},
		"interval":   {chat + "1 legs, 52ms" + joined + spoke + "[4ms]", oneLeg},
		"refreshed":  {chat + "1 legs, 20ms" + joined + spoke + "[4ms]", oneLeg},
		"norefersub": {chat + "1 legs, 20ms [UserA:joined OMA-Golf-buddies:group UserB:invited] " + spoke + "[4ms]", oneLeg},
		"cancelled":  {"F.7.2 1.0 chat on-demand cancelled, 1 legs, 0s" + joined + "[] []", oneLeg},
		"busy":       {"F.7.2 1.0 chat on-demand rejected 486, 1 legs, 0s" + joined + "[] []", oneLeg},
	}
	for _, path := range testenv.Shared(t, "cases/flows/*.pcap") {
		name := strings.TrimSuffix(filepath.Base(path), ".pcap")
		t.Run(name, func(t *testing.T) {
			want, ok := want[name]
			if !ok {
				t.Skip("no values are on record for this flow")
			}
			sessions := play(read(t, path)).sessions
			if got := join(sessions, "\n", showSession); got != want[0] {
				t.Fatalf("got\n%s\nwant\n%s", got, want[0])
			}
			if got := join(sessions[0].Hosts, " ", func(h model.Host) string { return string(h.Role) }); got != want[1] {
				t.Errorf("the hosts are %q, want %q", got, want[1])
			}
		})
	}
}
