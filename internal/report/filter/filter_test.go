package filter

import (
	"net/netip"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
)

func addresses(t *testing.T, texts ...string) (all []Address) {
	t.Helper()
	for _, text := range texts {
		a, err := ParseAddress(text)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, a)
	}
	return all
}

func TestParseAddressRefuses(t *testing.T) {
	for _, text := range []string{"", "example.com", "192.0.2", "192.0.2.1:70000", "192.0.2.0/33"} {
		if a, err := ParseAddress(text); err == nil {
			t.Errorf("%q was read as %v", text, a)
		}
	}
}

func TestSink(t *testing.T) {
	place := model.Place{Src: netip.MustParseAddrPort("192.0.2.10:5060"), Dst: netip.MustParseAddrPort("[2001:db8::1]:5070")}
	call := model.Call{ID: "c1", From: "sip:Alice:pw@Example.com:5060;user=ip", To: "tel:+15551234;ext=1"}
	for name, c := range map[string]struct {
		filter Filter
		keeps  bool
	}{
		"Call-ID":           {Filter{CallIDs: []string{"c0", "c1"}}, true},
		"Call-ID's case":    {Filter{CallIDs: []string{"C1"}}, false},
		"sender":            {Filter{Addresses: addresses(t, "192.0.2.10")}, true},
		"mapped sender":     {Filter{Addresses: addresses(t, "::ffff:192.0.2.10")}, true},
		"receiver and port": {Filter{Addresses: addresses(t, "[2001:DB8::1]:5070")}, true},
		"other port":        {Filter{Addresses: addresses(t, "192.0.2.10:5070")}, false},
		"network":           {Filter{Addresses: addresses(t, "192.0.2.99/24")}, true},
		"other network":     {Filter{Addresses: addresses(t, "198.51.100.0/24")}, false},
		"user":              {Filter{Users: []string{"alice"}}, true},
		"user at host":      {Filter{Users: []string{"<sip:alice@example.com>"}}, true},
		"user elsewhere":    {Filter{Users: []string{"alice@example.org"}}, false},
		"part of a user":    {Filter{Users: []string{"ali"}}, false},
		"number":            {Filter{Users: []string{"+15551234"}}, true},
		"all kinds must":    {Filter{CallIDs: []string{"c1"}, Users: []string{"bob"}}, false},
	} {
		kept := 0
		sink := c.filter.Sink(model.Sink{
			Event: func(model.Event) { kept++ }, Finding: func(model.Finding) { kept++ }, Session: func(model.Session) { kept++ },
		})
		sink.Event(model.Event{Place: place, Call: call})
		sink.Finding(model.Finding{Rule: "a/b", Place: place, Call: call})
		sink.Session(model.Session{First: place, Calls: []model.Call{call}})
		if want := map[bool]int{true: 3}[c.keeps]; kept != want || (c.filter.Err() == nil) != c.keeps {
			t.Errorf("%s: kept %d of 3, want %d; error %v", name, kept, want, c.filter.Err())
		}
	}
}

func TestGapsPassButAreNoMatch(t *testing.T) {
	f, passed := Filter{CallIDs: []string{""}}, false
	sink := f.Sink(model.Sink{Finding: func(model.Finding) { passed = true }})
	sink.Event(model.Event{})
	sink.Finding(model.Finding{Rule: "capture/unread-traffic"})
	if !passed || f.Err() == nil {
		t.Errorf("passed %v, error %v", passed, f.Err())
	}
}
