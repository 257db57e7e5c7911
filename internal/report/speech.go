package report

import (
	"cmp"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
)

// ListenerName returns a listener's URI, or else its address.
func ListenerName(l *model.Listener) string {
	if l.URI == "" && l.Addr.IsValid() {
		return l.Addr.String()
	}
	return cmp.Or(l.URI, "unknown listener")
}

// Reception says what a listener got of a burst.
func Reception(l *model.Listener) string {
	switch l.Reception {
	case model.NothingHeard:
		return "nothing"
	case model.NotCaptured:
		return "no RTP captured"
	case model.OnHold:
		return "nothing, on hold"
	}
	lost, delay := "", ""
	if l.Lost > 0 {
		lost = phrase.Number(l.Lost) + " lost"
	}
	if l.Compared {
		delay = "delay " + cmp.Or(phrase.Duration(l.Delay), "0 ms")
	}
	return join(phrase.Count(l.Packets, "packet"), lost, labelled("first ", phrase.Duration(l.Clipped), " clipped"), delay)
}

// Suffered reports whether a listener is known to have missed speech.
func Suffered(l *model.Listener) bool {
	return l.Reception == model.NothingHeard || l.Reception == model.Lossy || l.Reception == model.Clipped
}

// Trouble says in a few words what went wrong with the speech of a burst, or returns "".
func Trouble(b *model.Burst) string {
	suffered := 0
	for i := range b.Listeners {
		if Suffered(&b.Listeners[i]) {
			suffered++
		}
	}
	switch {
	case b.Silent:
		return "no speech sent"
	case b.Unheard() && suffered > 0:
		return "heard by nobody"
	case b.Unheard() && b.Packets > 0:
		return "not seen to reach a listener"
	case suffered > 0:
		return "speech missing for " + strconv.Itoa(suffered) + " of " + phrase.Count(len(b.Listeners)+b.ListenersOmitted, "listener")
	}
	return ""
}

// Speech has a line for each of the first bursts whose RTP can be followed to a
// listener, with those in trouble first. It counts what it leaves out.
func Speech(s *model.Session, most int) (lines []string) {
	omitted := 0
	for _, troubled := range [...]bool{true, false} {
		for i := range s.Bursts {
			b := &s.Bursts[i]
			if len(b.Listeners) == 0 || b.Packets == 0 && !b.Silent || troubled != (Trouble(b) != "") {
				continue
			}
			if len(lines) == most {
				omitted++
				continue
			}
			lines = append(lines, speechLine(i+1, b))
		}
	}
	if omitted > 0 {
		lines = append(lines, "and "+phrase.Count(omitted, "more burst"))
	}
	return lines
}

func speechLine(number int, b *model.Burst) string {
	const mostListeners = 3
	line := "burst " + strconv.Itoa(number) + ": " + phrase.Count(b.Packets, "packet")
	shown := b.Listeners[:min(len(b.Listeners), mostListeners)]
	for i := range shown {
		line += "; to " + ListenerName(&shown[i]) + ": " + Reception(&shown[i])
	}
	if rest := len(b.Listeners) - len(shown) + b.ListenersOmitted; rest > 0 {
		line += "; and " + phrase.Count(rest, "more listener")
	}
	return line
}
