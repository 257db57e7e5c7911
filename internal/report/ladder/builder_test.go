package ladder

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report/ladder/laddertest"
	"github.com/pocwire/pocwire/internal/rules/example"
)

func TestArrows(t *testing.T) {
	const (
		joined = "use call invite ok ack\n"
		join   = "Chat PoC session: INVITE (SDP); 200 OK (SDP); ACK; "
	)
	for name, c := range map[string]struct {
		script string
		want   []string
	}{
		"a plain call has its own ladder": {
			"use message-register",
			[]string{"SIP REGISTER: REGISTER; 401 Unauthorized (REGISTER); REGISTER; 200 OK (REGISTER)"},
		},
		"a response names a call whose request is missing": {
			"use call bye-ok",
			[]string{"SIP BYE: 200 OK (BYE)"},
		},
		"retransmissions fold only when adjacent": {
			"use call invite 1s invite 1s invite trying invite busy",
			[]string{"Chat PoC session: INVITE (SDP, x3); 100 Trying; INVITE (SDP, repeat); 486 Busy Here"},
		},
		"a sipfrag shows its status": {
			joined + "use call refer refer-ok notify",
			[]string{join + "REFER; 202 Accepted (REFER); NOTIFY (100 Trying)"},
		},
		"a late packet belongs to its burst": {
			joined + "use floor granted speech release more-speech",
			[]string{join + "Granted (30 s); RTP (2 packets, 20 ms); Release"},
		},
		"a new grant starts a new burst": {
			joined + "use floor granted speech release idle request again=granted more-speech",
			[]string{join + "Granted (30 s); RTP (1 packet); Release; Idle; Request (priority high); Granted (30 s); RTP (1 packet)"},
		},
		"silence starts a new burst": {
			joined + "use floor granted speech 5s more-speech",
			[]string{join + "Granted (30 s); RTP (1 packet); RTP (1 packet)"},
		},
		"a gap stands in the call that it interrupts": {
			joined + "use snapped\nuse call bye",
			[]string{join + "unread traffic!; BYE"},
		},
		"a gap alone is drawn too": {
			"use snapped",
			[]string{"Traffic that was not read: unread traffic!"},
		},
	} {
		if diff := cmp.Diff(c.want, outline(build(laddertest.Traffic(t, c.script)))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestLateGapTakesItsFramesPlace(t *testing.T) {
	messages := laddertest.Traffic(t, "use call bye-ok\nuse snapped")
	messages[0].Frame, messages[1].Frame = 2, 1
	want := []string{"SIP BYE: unread traffic!; 200 OK (BYE)"}
	if got := outline(build(messages)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestColumns(t *testing.T) {
	const proxied = "use proxied invite..bye-ok2"
	ipv6 := func(a netip.AddrPort) netip.AddrPort {
		return netip.AddrPortFrom(netip.MustParseAddr(fmt.Sprint("2001:db8::", a.Addr().As4()[3])), a.Port())
	}
	for name, c := range map[string]struct {
		script string
		edit   func(*model.Message)
		want   []string
	}{
		"roles": {
			script: proxied,
			want:   []string{"client alice 192.0.2.10", "SIP core 192.0.2.20", "PoC server 192.0.2.30"},
		},
		"media ports belong to their host": {
			script: laddertest.Group,
			want:   []string{"client alice 192.0.2.10", "PoC server 192.0.2.30", "client bob 192.0.2.11"},
		},
		"the caller is first though its request is missing": {
			script: "use call bye-ok",
			want:   []string{"192.0.2.10", "192.0.2.30"},
		},
		"an ephemeral port is that of the Via": {
			script: "use message-register\n@ register\n~ client > => client:40000 >",
			want:   []string{"192.0.2.10", "192.0.2.30"},
		},
		"two users behind one address have no name": {
			script: laddertest.Group,
			edit: func(m *model.Message) {
				if bytes.HasPrefix(m.Data, []byte("BYE")) {
					m.Data = bytes.Replace(m.Data, []byte("sip:alice"), []byte("sip:carol"), 1)
				}
			},
			want: []string{"client 192.0.2.10", "PoC server 192.0.2.30", "client bob 192.0.2.11"},
		},
		"IPv6": {
			script: "use message-register",
			edit:   func(m *model.Message) { m.Src, m.Dst = ipv6(m.Src), ipv6(m.Dst) },
			want:   []string{"2001:db8::10", "2001:db8::30"},
		},
		"a paste has only its Vias and Contacts": {
			script: proxied,
			edit:   func(m *model.Message) { m.Src, m.Dst = netip.AddrPort{}, netip.AddrPort{} },
			want:   []string{"192.0.2.10", "192.0.2.20", "192.0.2.30"},
		},
		"a log names only the far end": {
			script: "use message-register",
			edit: func(m *model.Message) {
				if bytes.HasPrefix(m.Data, []byte("SIP/")) {
					m.Src = netip.AddrPort{}
				} else {
					m.Dst = netip.AddrPort{}
				}
			},
			want: []string{"192.0.2.10", "this host"},
		},
	} {
		messages := laddertest.Traffic(t, c.script)
		for i := range messages {
			if c.edit != nil {
				c.edit(&messages[i])
			}
		}
		var got []string
		for _, column := range build(messages)[0].Columns {
			got = append(got, column.String())
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// ledger counts what goes into a builder.
type ledger struct {
	collector
	messages, findings int
}

func (l *ledger) sink() model.Sink {
	next := l.Begin(nil)
	return model.Sink{
		Event:   func(e model.Event) { l.messages++; next.Event(e) },
		Finding: func(f model.Finding) { l.findings++; next.Finding(f) },
		Session: next.Session,
	}
}

// balance checks that each message and each finding is drawn exactly once.
func (l *ledger) balance(t *testing.T, name string) {
	t.Helper()
	l.Flush()
	var messages, findings int
	for _, ladder := range l.ladders {
		for _, a := range ladder.Arrows {
			findings += len(a.Findings)
			if a.Kind != Absent {
				messages += a.Count
			}
			for _, f := range a.Findings {
				if f.Seq < a.Seq || f.Seq > a.Last.Seq {
					t.Errorf("%s: %s of frame %d is on the arrow of frame %d", name, f.Rule, f.Frame, a.Frame)
				}
			}
		}
	}
	if messages != l.messages || findings != l.findings || l.held != 0 {
		t.Errorf("%s: drew %d of %d messages and %d of %d findings, and holds %d bytes",
			name, messages, l.messages, findings, l.findings, l.held)
	}
}

func TestNothingIsLost(t *testing.T) {
	for id, e := range laddertest.Library(t, "").Examples {
		messages, err := example.Traffic(e.Failing)
		if err != nil {
			t.Fatal(err)
		}
		for _, limit := range []int{1 << 30, 3 * arrowCost} {
			var l ledger
			l.limit, l.KeepData = limit, true
			laddertest.Run(messages, engine.Options{}, l.sink())
			l.balance(t, fmt.Sprint(id, " within ", limit))
		}
	}
}

func TestNothingIsLostFromSamples(t *testing.T) {
	for _, pattern := range []string{"cases/*/*.pcap*", "samples/captures/*.pcap*", "samples/traces/*.txt", "samples/rfc4475/*.dat"} {
		for _, path := range testenv.Shared(t, pattern) {
			var l ledger
			sources, _ := run.Sources([]string{path}, nil)
			run.Capture(sources, engine.Options{}, l.sink())
			l.balance(t, path)
		}
	}
}

func TestMemoryLimitIsStated(t *testing.T) {
	var c collector
	c.limit = 3 * arrowCost
	laddertest.Play(&c, "", laddertest.Traffic(t, laddertest.Group))
	if first := c.ladders[0]; len(first.Arrows) > 4 || len(first.Notes) != 1 {
		t.Errorf("the first ladder has %d arrows and the notes %q", len(first.Arrows), first.Notes)
	}
}

func TestFinishedCallsAreNotHeld(t *testing.T) {
	ping := laddertest.Traffic(t, "use call later")[0]
	messages := make([]model.Message, 200)
	for i := range messages {
		messages[i] = ping
		messages[i].Time = ping.Time.Add(time.Duration(i) * 10 * time.Second)
		messages[i].Data = bytes.Replace(ping.Data, []byte("ping-1"), fmt.Append(nil, "ping-", i), 1)
	}
	var c collector
	laddertest.Run(messages, engine.Options{}, c.Begin(nil))
	if len(c.threads) > 10 {
		t.Errorf("%d of %d calls are still held", len(c.threads), len(messages))
	}
}

func TestPreEstablishedSessionServesOneLadderAfterAnother(t *testing.T) {
	ladders := build(laddertest.Traffic(t, `use session-standing pre-invite..pre-ack
use floor connect connect-ack 5s disconnect disconnect-ack
use floor 5s next=connect next-ack=connect-ack 5s end=disconnect end-ack=disconnect-ack
use session-standing 5s pre-bye pre-bye-ok`))
	var got [][]int
	for _, l := range ladders {
		got = append(got, []int{l.Arrows[0].Frame, l.Arrows[len(l.Arrows)-1].Frame})
	}
	if diff := cmp.Diff([][]int{{1, 7}, {8, 13}}, got); diff != "" {
		t.Errorf("first and last frames (-want +got):\n%s", diff)
	}
}
