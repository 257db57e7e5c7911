package session_test

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

// rewrite returns a copy of messages that starts later, with texts replaced in
// its SIP and its addresses. Each new text is as long as the old.
func rewrite(messages []model.Message, delay time.Duration, pairs ...string) []model.Message {
	replacer := strings.NewReplacer(pairs...)
	move := func(addr netip.AddrPort) netip.AddrPort {
		return netip.MustParseAddrPort(replacer.Replace(addr.String()))
	}
	out := slices.Clone(messages)
	for i := range out {
		m := &out[i]
		m.Time, m.Src, m.Dst = m.Time.Add(delay), move(m.Src), move(m.Dst)
		if m.Protocol == model.SIP {
			m.Data = []byte(replacer.Replace(string(m.Data)))
		}
	}
	return out
}

// The copies have the same users, ports, SSRCs and session identities, so only
// their hosts keep them apart.
func TestSessionsInProgressStayApart(t *testing.T) {
	names := []string{"group", "referral", "on-demand", "two-in-turn", "plain-call"}
	var all []model.Message
	var want []string
	for site := 10; site < 60; site++ {
		messages := rewrite(story(t, names[site%len(names)]), time.Duration(site)*7*time.Millisecond, "192.0.2.", fmt.Sprintf("10.%d.1.", site))
		all = append(all, messages...)
		for _, s := range play(messages).sessions {
			want = append(want, showSession(s))
		}
	}
	slices.SortStableFunc(all, func(a, b model.Message) int { return a.Time.Compare(b.Time) })
	out := play(all)
	got := strings.Split(join(out.sessions, "\n", showSession), "\n")
	slices.Sort(got)
	slices.Sort(want)
	if len(want) != 50 || !slices.Equal(got, want) || len(out.findings) > 0 {
		t.Errorf("got\n%s\nwant\n%s\nfindings: %s", strings.Join(got, "\n"), strings.Join(want, "\n"), join(out.findings, " ", showFinding))
	}
}

func TestLargeGroupIsOneSessionAndItsExcessIsCounted(t *testing.T) {
	const members, listed = 10_050, 10_000
	var sessions []model.Session
	e := engine.New(engine.Options{Enabled: ours}, model.Sink{Session: func(s model.Session) { sessions = append(sessions, s) }})
	joining := story(t, "grant-in-sdp")[:3]
	for i := range members {
		host := fmt.Sprintf("%d.%d.%d.1", 10+i/8100, 10+i/90%90, 10+i%90)
		for _, m := range rewrite(joining, time.Duration(i)*time.Second/10, "192.0.2.10", host) {
			m.Data = bytes.ReplaceAll(m.Data, []byte("sip:alice@"), fmt.Appendf(nil, "sip:%05d@", i))
			e.Check(&m)
		}
	}
	e.Close(time.Time{})
	if len(sessions) != 1 {
		t.Fatalf("%d sessions, want 1", len(sessions))
	}
	if s, over := sessions[0], e.Counts(0).OverLimit; len(s.Parties) != listed || len(s.Calls) != listed || over != 1 {
		t.Errorf("%d parties, %d calls and %d over a limit, want %d, %[4]d and 1", len(s.Parties), len(s.Calls), over, listed)
	}
	if limits := e.Counts(0).Exceeded; len(limits) != 1 || !strings.Contains(limits[0], "10,000 parties") {
		t.Errorf("the limits named are %q", limits)
	}
}

func TestGroupsWithOneSessionIdentityStayWhole(t *testing.T) {
	team := story(t, "talker-leaves")[:6]
	club := rewrite(team, time.Second, "sip:team@", "sip:club@", "192.0.2.10", "192.0.2.12", "192.0.2.11", "192.0.2.13")
	got := join(play(slices.Concat(team, club)).sessions, " ", func(s model.Session) string { return fmt.Sprint(len(s.Calls)) })
	if got != "2 2" {
		t.Errorf("the sessions have %s legs, want 2 2", got)
	}
}
