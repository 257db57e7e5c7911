package engine

import (
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// Whatever a capture leaves open, time alone must end it.
func TestUserPlaneStateEnds(t *testing.T) {
	lib, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	none := Options{Enabled: func(string) bool { return false }}
	for id, e := range lib.Examples {
		messages, err := example.Traffic(e.Failing)
		if err != nil {
			t.Fatal(err)
		}
		engine := New(none, model.Sink{Session: func(model.Session) {}})
		for i := range messages {
			engine.Check(&messages[i])
		}
		for day := 1; day <= 4 && len(messages) > 0; day++ {
			engine.advance(messages[0].Time.AddDate(0, 0, day))
		}
		if held := engine.user.sessions.Held() + engine.user.media.Held() + engine.user.floors.Held(); held != 0 {
			t.Errorf("%s: %d entries are left", id, held)
		}
	}
}

func TestRTPDoesNotAllocate(t *testing.T) {
	lib, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	messages, err := example.Traffic(lib.Examples["floor/media-without-floor"].Passing)
	if err != nil {
		t.Fatal(err)
	}
	events := 0
	engine := New(Options{}, model.Sink{Event: func(model.Event) { events++ }, Session: func(model.Session) {}})
	var rtp *model.Message
	for i := range messages {
		rtp = &messages[i]
		engine.Check(rtp)
	}
	events = 0
	allocations := testing.AllocsPerRun(100, func() {
		rtp.Data[3]++
		rtp.Time = rtp.Time.Add(20 * time.Millisecond)
		engine.Check(rtp)
	})
	if allocations != 0 || events != 101 {
		t.Errorf("%v allocations for each packet, and %d events", allocations, events)
	}
}
