package engine_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
)

// ownFlows returns the passing example of every rule, each a conforming flow.
func ownFlows(t *testing.T) map[string][]model.Message {
	flows := map[string][]model.Message{}
	for id, e := range library(t).Examples {
		if len(e.Passing) > 1 {
			flows[id] = messagesOf(t, e.Passing)
		}
	}
	return flows
}

func sharedFlows(t *testing.T) map[string][]model.Message {
	flows := map[string][]model.Message{}
	for _, path := range slices.Concat(testenv.Shared(t, "cases/flows/*.pcap"), testenv.Shared(t, "cases/legal/*.pcap")) {
		file, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		name := filepath.Base(path)
		_, err = input.NewReader(func(m *model.Message) {
			kept := *m
			kept.Data = bytes.Clone(m.Data)
			flows[name] = append(flows[name], kept)
		}).Read(0, file)
		file.Close()
		if err != nil {
			t.Fatal(err)
		}
	}
	return flows
}

func forEachSource(t *testing.T, test func(*testing.T, map[string][]model.Message)) {
	t.Run("own", func(t *testing.T) { test(t, ownFlows(t)) })
	t.Run("shared", func(t *testing.T) { test(t, sharedFlows(t)) })
}

func expectBelow(t *testing.T, limit model.Severity, what string, messages []model.Message) {
	t.Helper()
	for _, f := range check(messages) {
		if f.Severity >= limit {
			t.Errorf("%s: %s", what, describe(f))
		}
	}
}

// Starting late or stopping early loses nothing in between, so not even a
// warning is due. A lost packet may look like a fault, but proves none.
func TestPartialCaptures(t *testing.T) {
	forEachSource(t, func(t *testing.T, flows map[string][]model.Message) {
		for name, flow := range flows {
			for i := range flow {
				if inRun := i > 0 && rtp.IsMedia(flow[i-1].Data) && rtp.IsMedia(flow[i].Data); inRun && len(flow) > 100 && i%25 != 0 {
					continue
				}
				expectBelow(t, model.Warning, fmt.Sprintf("%s from frame %d", name, flow[i].Frame), flow[i:])
				expectBelow(t, model.Warning, fmt.Sprintf("%s before frame %d", name, flow[i].Frame), flow[:i])
				expectBelow(t, model.Error, fmt.Sprintf("%s without frame %d", name, flow[i].Frame), slices.Delete(slices.Clone(flow), i, i+1))
			}
		}
	})
}

func TestRandomLossAndCopies(t *testing.T) {
	forEachSource(t, func(t *testing.T, flows map[string][]model.Message) {
		random := rand.New(rand.NewPCG(4, 2))
		for _, name := range slices.Sorted(maps.Keys(flows)) {
			for round := range 10 {
				var lossy, doubled []model.Message
				var lost []int
				for _, m := range flows[name] {
					doubled = append(doubled, m)
					if random.IntN(2) == 0 {
						doubled = append(doubled, m)
					}
					if random.IntN(5) > 0 {
						lossy = append(lossy, m)
					} else {
						lost = append(lost, m.Frame)
					}
				}
				expectBelow(t, model.Warning, fmt.Sprintf("%s with copies, round %d", name, round), doubled)
				expectBelow(t, model.Error, fmt.Sprintf("%s without frames %v", name, lost), lossy)
			}
		}
	})
}

// A capture made at one host, or of one direction, is as conforming as the whole.
func TestOnePointOfView(t *testing.T) {
	forEachSource(t, func(t *testing.T, flows map[string][]model.Message) {
		for name, flow := range flows {
			hosts := map[netip.Addr]bool{}
			for _, m := range flow {
				hosts[m.Src.Addr()] = true
			}
			for host := range hosts {
				only := func(keep func(m model.Message) bool) []model.Message {
					return slices.DeleteFunc(slices.Clone(flow), func(m model.Message) bool { return !keep(m) })
				}
				expectBelow(t, model.Warning, fmt.Sprintf("%s at %s", name, host), only(func(m model.Message) bool { return m.Src.Addr() == host || m.Dst.Addr() == host }))
				expectBelow(t, model.Warning, fmt.Sprintf("%s from %s", name, host), only(func(m model.Message) bool { return m.Src.Addr() == host }))
				expectBelow(t, model.Warning, fmt.Sprintf("%s to %s", name, host), only(func(m model.Message) bool { return m.Dst.Addr() == host }))
			}
		}
	})
}

// A log without addresses or times is as conforming as the capture.
func TestWithoutAddressesOrTimes(t *testing.T) {
	forEachSource(t, func(t *testing.T, flows map[string][]model.Message) {
		for name, flow := range flows {
			var bare []model.Message
			for _, m := range flow {
				if m.Protocol == model.SIP {
					bare = append(bare, model.Message{Frame: m.Frame, Data: m.Data})
				}
			}
			expectBelow(t, model.Warning, name, bare)
		}
	})
}

// interleaved plays many flows at once, each in a network of its own and with
// identifiers of its own, but between the same users.
func interleaved(flows map[string][]model.Message) (all []model.Message) {
	random := rand.New(rand.NewPCG(7, 7))
	for i, name := range slices.Sorted(maps.Keys(flows)) {
		// The prefix keeps its length, and so each message its Content-Length.
		network := fmt.Sprintf("%d.%d.%d.", 100+i%20, i/20%10, i/200)
		renamer := strings.NewReplacer("192.0.2.", network)
		move := func(a netip.AddrPort) netip.AddrPort { return netip.MustParseAddrPort(renamer.Replace(a.String())) }
		delay := time.Duration(random.IntN(200_000)) * time.Microsecond
		for _, m := range flows[name] {
			m.Data = []byte(renamer.Replace(string(m.Data)))
			m.Src, m.Dst, m.Time = move(m.Src), move(m.Dst), m.Time.Add(delay)
			all = append(all, m)
		}
	}
	slices.SortStableFunc(all, func(a, b model.Message) int { return a.Time.Compare(b.Time) })
	for i := range all {
		all[i].Frame = i + 1
	}
	return all
}

// The examples stop when they have made their point, so beside longer ones they
// rightly draw warnings about what never came.
func TestInterleavedSessions(t *testing.T) {
	expectBelow(t, model.Error, "interleaved", interleaved(ownFlows(t)))
}
