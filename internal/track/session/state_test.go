package session

import (
	"net/netip"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
)

func TestChannelsWithoutSIPAreCappedAndEnd(t *testing.T) {
	const extra = 10
	data, idle := []byte("idle"), &dialect.Message{Act: dialect.Idle, Sender: dialect.Server}
	reported := 0
	const maxLooseLegs = 1000
	capacity := sip.Capacity{Transactions: maxLooseLegs, Dialogs: maxLooseLegs}
	ports := media.New[*Leg](capacity)
	tracker := New(capacity, ports, func(model.Session) { reported++ })
	server := netip.MustParseAddr("192.0.2.30")
	for i := range maxLooseLegs + extra {
		p, leg := tracker.OpenUnannounced(&model.Place{Src: netip.AddrPortFrom(server, 1), Dst: netip.AddrPortFrom(server, uint16(2+i))}, data, dialect.TBCP)
		step := leg.Floor.Locate(p, idle)
		tracker.ApplyFloor(leg, &step)
	}
	if tracker.Excess.Evicted != extra {
		t.Errorf("%d legs were evicted, want %d", tracker.Excess.Evicted, extra)
	}
	tracker.Advance(abandoned)
	tracker.Advance(abandoned + time.Minute)
	if left := tracker.Held() + ports.Held(); left != 0 || reported != maxLooseLegs+extra {
		t.Errorf("%d entries are left, and %d sessions were reported", left, reported)
	}
}
