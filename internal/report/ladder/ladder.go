// Package ladder arranges the messages of a capture into sequence diagrams, one
// for each PoC session and one for each other call, and draws them as text or
// Mermaid.
//
// The texts in a Ladder come from the capture as they are: whoever shows them
// must escape them.
package ladder

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/result"
)

// Ladder is one diagram.
type Ladder struct {
	// Session is nil for traffic that is no PoC session.
	Session *result.Session
	// Calls has the calls that have an arrow, in order of appearance.
	Calls   []result.Call
	Columns []Column
	// Arrows is in capture order, and never empty.
	Arrows []*Arrow
	// Notes say what a reader could otherwise misread.
	Notes []string
}

// Column is one network element.
type Column struct {
	// Name is from the config, and Role is inferred. Either may be empty.
	Name, Role string
	// Address is empty where the input does not show it.
	Address string
}

// Kind tells what an arrow stands for.
type Kind uint8

// The kinds of arrow.
const (
	Request Kind = iota
	Response
	Floor
	// Media is the RTP packets of one burst on one hop.
	Media
	// Absent carries findings whose message is not in the ladder: traffic that
	// could not be read, or a message that an earlier ladder shows.
	Absent
)

func (k Kind) String() string {
	return [...]string{"request", "response", "floor", "media", "absent"}[k]
}

// Arrow is one message, or several that are folded into one.
type Arrow struct {
	Kind Kind
	// Place is that of the first message.
	result.Place
	Transport string
	// From and To index the ladder's columns.
	From, To int
	// Label is short, such as "200 OK". Detail adds to it, such as "INVITE, SDP".
	Label, Detail string
	// Repeat marks a retransmission that stands apart from its original.
	Repeat bool
	// Count is the number of messages folded, and Last is the last of them.
	Count    int
	Last     result.Place
	Findings []result.Finding
	// Data is the first message, if the builder keeps data. Of RTP it is the header.
	Data []byte

	hints hints
}

// Options are the user's choices.
type Options struct {
	// Names returns what the config calls a host, or "". It may be nil.
	Names func(netip.AddrPort) string
	// Width is the length of a line of text. 0 stands for DefaultWidth.
	Width int
	// Color lets text use the terminal's colours.
	Color bool
}

// Title is the best single word or two for the column.
func (c Column) Title() string {
	switch {
	case c.Name != "":
		return c.Name
	case c.Role != "":
		return c.Role
	}
	return c.Address
}

// Lines returns those of the name, role and address that are known.
func (c Column) Lines() []string { return present(c.Name, c.Role, c.Address) }

// Worst returns the highest severity among the arrow's findings, or 0.
func (a *Arrow) Worst() (worst result.Severity) {
	for i := range a.Findings {
		worst = max(worst, a.Findings[i].Severity)
	}
	return worst
}

// Start returns the time from which the ladder's times count. It is zero if the
// input has no times.
func (l *Ladder) Start() time.Time {
	for _, a := range l.Arrows {
		if !a.Time.IsZero() {
			return a.Time
		}
	}
	return time.Time{}
}
