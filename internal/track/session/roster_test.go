package session_test

import (
	"fmt"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
)

func TestLabelsAndListedParties(t *testing.T) {
	const group = "alice=joined team=group"
	for name, want := range map[string]string{
		"roster":                  "|||" + group + " bob=listed",
		"roster-then-join":        "|||" + group + " bob=joined",
		"roster-of-another-group": "|||" + group,
		"roster-for-a-stranger":   "|||" + group,
		"history":                 "|||" + group + " bob=invited carol=invited",
		"labels":                  "Night shift|professional|premium|" + group,
	} {
		sessions := play(story(t, name)).sessions
		got := join(sessions, "; ", func(s model.Session) string {
			parties := join(s.Parties, " ", func(p model.Party) string { return user(p.URI) + "=" + string(p.Role) })
			return fmt.Sprintf("%s|%s|%s|%s", s.Subject, s.QoE, s.AnsweredQoE, parties)
		})
		if got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}
