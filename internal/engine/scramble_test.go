package engine_test

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

var scrambles = flag.Int("scrambles", 4000, "how many scrambled flows to check")

// scrambler makes flows that no stack would send out of the examples. Unlike a
// fuzzer's changes to bytes, its changes leave messages sound enough to be tracked.
type scrambler struct {
	*rand.Rand
	flows [][]model.Message
}

// swaps are pieces of a message that decide where the trackers place it.
var swaps = []struct {
	piece  *regexp.Regexp
	others []string
}{
	{regexp.MustCompile(`INVITE|ACK|BYE|CANCEL|PRACK|UPDATE|REFER|NOTIFY|SUBSCRIBE|OPTIONS`),
		strings.Fields("INVITE ACK BYE CANCEL PRACK UPDATE REFER NOTIFY SUBSCRIBE REGISTER FOO invite")},
	{regexp.MustCompile(`^SIP/2.0 \d+`), strings.Split("SIP/2.0 100,SIP/2.0 183,SIP/2.0 200,SIP/2.0 202,SIP/2.0 302,SIP/2.0 407,SIP/2.0 422,SIP/2.0 487", ",")},
	{regexp.MustCompile(`;tag=\w+`), []string{"", ";tag=a1", ";tag=b1", ";tag=x", ";tag="}},
	{regexp.MustCompile(`branch=[\w-]+`), []string{"branch=z9hG4bK-invite", "branch=z9hG4bK-x", "branch=1", "x"}},
	{regexp.MustCompile(`CSeq: \d+`), []string{"CSeq: 0", "CSeq: 1", "CSeq: 2", "CSeq: 3"}},
	{regexp.MustCompile(`Call-ID: `), []string{"Call-ID: x"}},
	{regexp.MustCompile(`(?m)^.+\n`), []string{""}},
	{regexp.MustCompile(`[:=<>; ]`), []string{"", ",", "\""}},
}

func pick[T any](s *scrambler, list []T) T { return list[s.IntN(len(list))] }

func (s *scrambler) flow() []model.Message {
	flow := slices.Clone(pick(s, s.flows))
	for range 1 + s.IntN(5) {
		i, k := s.IntN(len(flow)), s.IntN(len(flow))
		switch m := &flow[i]; s.IntN(12) {
		case 0:
			if len(flow) > 1 {
				flow = slices.Delete(flow, i, i+1)
			}
		case 1:
			flow = flow[i:]
		case 2:
			flow[i], flow[k] = flow[k], flow[i]
		case 3:
			flow = slices.Insert(flow, k, *m)
		case 4:
			other := pick(s, s.flows)
			flow = slices.Insert(flow, k, other[s.IntN(len(other)):]...)
		case 5:
			m.Src, m.Dst = pick(s, []netip.AddrPort{m.Dst, flow[k].Src, {}}), pick(s, []netip.AddrPort{m.Src, flow[k].Dst})
		case 6:
			pause := pick(s, []time.Duration{time.Second, 5 * time.Second, 40 * time.Second, 5 * time.Hour})
			for ; i < len(flow); i++ {
				flow[i].Time = flow[i].Time.Add(pause)
			}
		case 7:
			s.borrowLine(m)
		default:
			s.swapPiece(m)
		}
	}
	timeless := s.IntN(10) == 0
	for i := range flow {
		flow[i].Frame = i + 1
		if timeless {
			flow[i].Time, flow[i].Src, flow[i].Dst, flow[i].Pasted = time.Time{}, netip.AddrPort{}, netip.AddrPort{}, true
		}
	}
	return flow
}

func (s *scrambler) borrowLine(m *model.Message) {
	if m.Protocol == model.SIP {
		lines := bytes.SplitAfter(m.Data, []byte("\n"))
		line := pick(s, bytes.SplitAfter(pick(s, pick(s, s.flows)).Data, []byte("\n")))
		m.Data = bytes.Join(slices.Insert(lines, 1+s.IntN(len(lines)), line), nil)
	}
}

func (s *scrambler) swapPiece(m *model.Message) {
	if m.Protocol == model.Datagram && len(m.Data) > 0 {
		m.Data = slices.Clone(m.Data)
		m.Data[pick(s, []int{0, s.IntN(len(m.Data))})] ^= byte(s.IntN(32))
		return
	}
	swap := pick(s, swaps)
	if found := swap.piece.FindAllIndex(m.Data, -1); found != nil {
		at := pick(s, found)
		m.Data = bytes.Replace(m.Data, m.Data[at[0]:at[1]], []byte(pick(s, swap.others)), pick(s, []int{1, 2}))
	}
}

// Any pointer to earlier state may be nil, whatever else is known.
func TestScrambledFlowsAreCheckedToTheEnd(t *testing.T) {
	lib := library(t)
	s := &scrambler{Rand: rand.New(rand.NewPCG(uint64(*scrambles), 2))}
	for _, id := range slices.Sorted(maps.Keys(lib.Examples)) {
		s.flows = append(s.flows, messagesOf(t, lib.Examples[id].Failing), messagesOf(t, lib.Examples[id].Passing))
	}
	s.flows = slices.DeleteFunc(s.flows, func(flow []model.Message) bool { return len(flow) < 2 })
	reported := map[string]bool{}
	for i := range *scrambles {
		if fault := faultIn(s.flow()); fault != "" && !reported[fault] {
			reported[fault] = true
			t.Errorf("flow %d: %s", i, fault)
		}
	}
}

var ownFrame = regexp.MustCompile(`internal/(rules|track|decode|engine)/[\w/]+\.go:\d+`)

func faultIn(flow []model.Message) (fault string) {
	defer func() {
		if cause := recover(); cause != nil {
			fault = fmt.Sprint(cause, ownFrame.FindAllString(string(debug.Stack()), 4))
		}
	}()
	for _, f := range check(flow) {
		switch {
		case f.Frame < 1 || f.Frame > len(flow) || f.Offset < 0 || f.Offset+f.Length > len(flow[f.Frame-1].Data):
			return f.Rule + " points outside its message"
		case f.Message == "" || strings.Contains(f.Message, "%!"):
			return f.Rule + " has no fitting text"
		}
	}
	return ""
}
