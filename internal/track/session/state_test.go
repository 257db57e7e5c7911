package session

import (
	"net/netip"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/tbcp"
)

func TestChannelsWithoutSIPAreCappedAndEnd(t *testing.T) {
	const extra = 10
	data, err := (&tbcp.Packet{Type: tbcp.Idle}).Append(nil)
	var p tbcp.Packet
	if err != nil || p.Parse(data) != nil {
		t.Fatal(err)
	}
	reported := 0
	const maxLooseLegs = 1000
	capacity := sip.Capacity{Transactions: maxLooseLegs, Dialogs: maxLooseLegs}
	media := floor.New(capacity, func(*floor.Step) {})
	tracker := New(capacity, media, func(model.Session) { reported++ })
	server := netip.MustParseAddr("192.0.2.30")
	for i := range maxLooseLegs + extra {
		step := media.LocateFloor(&model.Place{Src: netip.AddrPortFrom(server, 1), Dst: netip.AddrPortFrom(server, uint16(2+i))}, data, true)
		tracker.Adopt(step)
		step.Select(&p)
		tracker.ApplyMedia(step)
	}
	if tracker.Excess.Evicted != extra {
		t.Errorf("%d legs were evicted, want %d", tracker.Excess.Evicted, extra)
	}
	tracker.Advance(abandoned)
	tracker.Advance(abandoned + time.Minute)
	if left := tracker.Held() + media.Held(); left != 0 || reported != maxLooseLegs+extra {
		t.Errorf("%d entries are left, and %d sessions were reported", left, reported)
	}
}
