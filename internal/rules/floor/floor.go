// Package floor holds the rules about who holds the floor, and the media sent under it.
package floor

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	userPlane    = "OMA PoC User Plane"
	controlPlane = "OMA PoC Control Plane"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(negotiationRules, optionRules, arbitrationRules, answerRules, mediaRules, channelRules)

func onMessages(types ...tbcp.Type) rules.On { return rules.On{Media: floor.Messages(types...)} }

func onEvents(events ...floor.Event) rules.On { return rules.On{Media: floor.On(events...)} }

// header returns the bytes that give the type of the packet being judged.
func header(c *rules.MediaContext) []byte {
	if p := c.Media.Packet; p != nil {
		return p.Raw()[:1]
	}
	return c.Data[:1]
}

// firstTime reports whether the rule has not yet spoken about this turn at the floor.
func firstTime(c *rules.MediaContext) bool { return c.Media.Line.Once(c.Rule.ID) }

// since returns the time from then to the packet being judged, fit to print.
func since(c *rules.MediaContext, then clock.Time) time.Duration {
	elapsed := c.Media.Now - then
	if elapsed < time.Second {
		return elapsed.Round(time.Millisecond)
	}
	return elapsed.Round(100 * time.Millisecond)
}
