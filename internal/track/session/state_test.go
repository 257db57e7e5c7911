package session

import (
	"net/netip"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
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
	tracker := New(capacity, ports, nil, func(model.Session) { reported++ })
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

func TestWaitingInvitationsAreFoundOrCounted(t *testing.T) {
	const inviter decode.Hash = 7
	host := netip.MustParseAddr("192.0.2.30")
	for _, test := range []struct {
		filed          int
		profiles       model.Profiles
		found, counted bool
	}{
		{1, model.PoC, true, false},
		{maxArrivals, model.PoC, true, false},
		{3 * maxArrivals, model.PoC, false, true},
		{3 * maxArrivals, 0, false, false},
	} {
		tracker := New(sip.Capacity{Transactions: 10}, nil, nil, nil)
		var all []*Invitation
		for range test.filed {
			inv := &Invitation{Exchange: &sip.Exchange{Call: &sip.Call{Profiles: test.profiles}}, Request: new(sip.Record), host: host}
			all = append(all, inv)
			tracker.fileUnder(inv, inviter, byInviter)
		}
		got, _ := tracker.waiting(host, inviter, byInviter, func(inv *Invitation) bool { return inv == all[0] })
		if found, counted := got == all[0], len(tracker.Excess.Refused) > 0; found != test.found || counted != test.counted {
			t.Errorf("%+v: the first was found: %t; a loss was counted: %t", test, found, counted)
		}
	}
}

func TestMergedRecordOfPreEstablishedSessionEnds(t *testing.T) {
	capacity := sip.Capacity{Transactions: 10, Dialogs: 10}
	tracker := New(capacity, media.New[*Leg](capacity), nil, nil)
	earlier, later := legOf(media.Leg{}), legOf(media.Leg{})
	tracker.enter(earlier, nil, model.Place{Seq: 1})
	tracker.enter(later, nil, model.Place{Seq: 2})
	later.own, later.session = later.session, nil
	tracker.merge(earlier.Session(), later.own)
	tracker.end(earlier)
	tracker.end(later)
	tracker.Advance(retryTime)
	if left := tracker.Held(); left != 0 {
		t.Errorf("%d entries are left", left)
	}
}
