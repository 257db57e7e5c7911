package session_test

import (
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules/catalog"
)

func TestPartialEvidence(t *testing.T) {
	for _, name := range []string{"group", "referral", "on-demand", "two-in-turn"} {
		t.Run(name, func(t *testing.T) { checkPartial(t, story(t, name)) })
	}
}

func TestPartialEvidenceOfSharedFlows(t *testing.T) {
	for _, path := range testenv.Shared(t, "cases/flows/*.pcap") {
		t.Run(filepath.Base(path), func(t *testing.T) { checkPartial(t, read(t, path)) })
	}
}

// checkPartial asserts that no view of a conforming capture raises a finding. A
// lost packet may raise one, which then says no more than that something is missing.
func checkPartial(t *testing.T, whole []model.Message) {
	for what, messages := range views(whole) {
		if findings := play(messages).findings; len(findings) > 0 {
			t.Errorf("%s: %s", what, join(findings, " ", showFinding))
		}
	}
	want := join(play(whole).sessions, "\n", showSession)
	for i, m := range whole {
		findings := play(slices.Delete(slices.Clone(whole), i, i+1)).findings
		if len(findings) > 1 || len(findings) == 1 && !catalog.Find(findings[0].Rule).Absence {
			t.Errorf("without frame %d: %s", m.Frame, join(findings, " ", showFinding))
		}
		for delay := 1; delay <= 2 && i+delay <= len(whole); delay++ {
			out := play(slices.Insert(slices.Clone(whole), i+delay, m))
			if len(out.findings) > 0 {
				t.Errorf("with frame %d twice: %s", m.Frame, join(out.findings, " ", showFinding))
			}
			if got := join(out.sessions, "\n", showSession); delay == 1 && got != want {
				t.Errorf("with frame %d twice the sessions are\n%s\nwant\n%s", m.Frame, got, want)
			}
		}
	}
}

func views(whole []model.Message) iter.Seq2[string, []model.Message] {
	only := func(keep func(model.Message) bool) []model.Message {
		// The last message shows that the capture ran on.
		return append(slices.DeleteFunc(slices.Clone(whole), func(m model.Message) bool { return !keep(m) }),
			model.Message{Protocol: model.Datagram, Time: whole[len(whole)-1].Time.Add(time.Minute)})
	}
	all := map[string][]model.Message{
		"SIP alone":       only(func(m model.Message) bool { return m.Protocol == model.SIP }),
		"datagrams alone": only(func(m model.Message) bool { return m.Protocol != model.SIP }),
		"no RTP":          only(func(m model.Message) bool { return m.Protocol == model.SIP || m.Data[1] == 204 }),
		"no floor":        only(func(m model.Message) bool { return m.Protocol == model.SIP || m.Data[1] != 204 }),
	}
	hosts := map[netip.Addr]bool{}
	for i, m := range whole {
		all[fmt.Sprint("from frame ", m.Frame)], all[fmt.Sprint("up to frame ", m.Frame)] = whole[i:], whole[:i+1]
		hosts[m.Src.Addr()] = true
	}
	for host := range hosts {
		all[fmt.Sprint("sent by ", host)] = only(func(m model.Message) bool { return m.Src.Addr() == host })
		all[fmt.Sprint("sent to ", host)] = only(func(m model.Message) bool { return m.Dst.Addr() == host })
		all[fmt.Sprint("seen at ", host)] = only(func(m model.Message) bool { return m.Src.Addr() == host || m.Dst.Addr() == host })
	}
	return maps.All(all)
}
