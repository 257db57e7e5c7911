package media

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	alice = "192.0.2.1:4000"
	bob   = "192.0.2.2:5000"
	nat   = "198.51.100.9:7777"
)

// call is a plain call: one audio stream, and no floor.
type call struct {
	Leg
	restarts int
}

func (c *call) Restart() { c.restarts++ }

func (c *call) Claims(*Line, Side) bool { return false }

func newTracker() *Tracker[*call] { return New[*call](sip.Capacity{Transactions: 2}) }

func (c *call) negotiate(t *Tracker[*call], caller, callee string) {
	for side, addr := range [...]string{caller, callee} {
		at := netip.MustParseAddrPort(addr)
		var m decode.Message
		m.Decode(&model.Message{Protocol: model.SDP, Data: fmt.Appendf(nil,
			"v=0\r\no=- 1 1 IN IP4 %[1]s\r\ns=-\r\nc=IN IP4 %[1]s\r\nt=0 0\r\nm=audio %d RTP/AVP 0\r\n", at.Addr(), at.Port())})
		t.Describe(&c.Leg, Side(side), new(sip.Record), &m.Parts[0])
	}
	t.Commit(&c.Leg, c, c.Described[Callee])
}

func newCall(t *Tracker[*call], caller, callee string) *call {
	c := &call{Leg: Leg{Call: new(sip.Call)}}
	c.negotiate(t, caller, callee)
	return c
}

func between(src, dst string) *model.Place {
	return &model.Place{Time: time.Unix(1, 0), Src: netip.MustParseAddrPort(src), Dst: netip.MustParseAddrPort(dst)}
}

func speech(sequence byte) []byte { return []byte{0x80, 0, 0, sequence, 0, 0, 0, 0, 0, 0, 0, 9, 0xff} }

func TestCallsThatShareAPortStayApart(t *testing.T) {
	const carol = "192.0.2.3:4000"
	tracker := newTracker()
	first, second := newCall(tracker, alice, bob), newCall(tracker, carol, bob)
	for _, test := range []struct {
		src, dst string
		want     *call
		from     Side
	}{{alice, bob, first, Caller}, {bob, alice, first, Callee}, {bob, carol, second, Callee}, {nat, bob, nil, Caller}} {
		p, owner := tracker.LocateRTP(between(test.src, test.dst), speech(7), false)
		if owner != test.want || p != nil && (p.From != test.from || p.Sequence != 7 || p.Line.Control != nil) {
			t.Errorf("%s to %s: got %+v of %p, want %p", test.src, test.dst, p, owner, test.want)
		}
	}
}

func TestNATIsLearntUntilTheAgreedPathIsUsed(t *testing.T) {
	tracker := newTracker()
	c := newCall(tracker, alice, bob)
	if _, owner := tracker.LocateRTP(between(nat, bob), speech(1), false); owner != c {
		t.Fatal("the NAT's packet found no call")
	}
	tracker.LocateRTP(between(alice, bob), speech(2), false)
	if p, _ := tracker.LocateRTP(between(nat, bob), speech(3), false); p != nil || c.restarts != 1 {
		t.Errorf("after the agreed path was used: packet %v, %d restarts", p, c.restarts)
	}
}

func TestCopiesAreRepeats(t *testing.T) {
	tracker := newTracker()
	newCall(tracker, alice, bob)
	var got []bool
	for _, sequence := range []byte{1, 1, 2, 1, 3} {
		p, _ := tracker.LocateRTP(between(alice, bob), speech(sequence), false)
		got = append(got, p.Repeat)
	}
	if fmt.Sprint(got) != "[false true false true false]" {
		t.Errorf("the repeats are %v", got)
	}
}

func TestStandingFollowsTheSDP(t *testing.T) {
	tracker := newTracker()
	c := newCall(tracker, alice, bob)
	expect := func(data []byte, want Standing) {
		t.Helper()
		if p, _ := tracker.LocateRTP(between(alice, bob), data, false); p.Standing(false) != want {
			t.Errorf("the standing is %d, want %d", p.Standing(false), want)
		}
	}
	expect(speech(1), Admitted)
	expect(speech(2)[:12], Ignored)
	c.negotiate(tracker, alice, "192.0.2.2:0")
	expect(speech(3), Admitted)
	tracker.Advance(InFlight)
	expect(speech(4), Refused)
	tracker.Drop(&c.Leg)
	if held := tracker.Held(); held != 0 {
		t.Errorf("%d entries are left", held)
	}
}

func TestClosedPortsEndAndTheirExcessIsCounted(t *testing.T) {
	tracker := newTracker()
	for port := range 3 {
		c := new(call)
		tracker.OpenUnannounced(&c.Leg, c, between(alice, fmt.Sprint("192.0.2.2:", 100+port)), []byte("hello"))
		c.Dialog = &sip.Dialog{Bye: new(sip.Record)}
		tracker.Drop(&c.Leg)
	}
	tracker.Advance(time.Second)
	late := new(call)
	p := tracker.OpenUnannounced(&late.Leg, late, between(alice, "192.0.2.2:102"), []byte("again"))
	if p.Standing(false) != AfterBye || tracker.Excess.Evicted != 1 {
		t.Errorf("the standing is %d, and %d were evicted", p.Standing(false), tracker.Excess.Evicted)
	}
	tracker.Drop(&late.Leg)
	tracker.Advance(remembered)
	if tracker.Held() != 0 || tracker.Excess.Evicted != 1 {
		t.Errorf("%d entries are left, and %d were evicted", tracker.Held(), tracker.Excess.Evicted)
	}
}
