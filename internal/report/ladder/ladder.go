// Package ladder arranges the messages of a capture into sequence diagrams, one
// for each PoC session and one for each other call, and draws them as text or
// Mermaid.
//
// The texts in a Ladder come from the capture as they are: whoever shows them
// must escape them.
package ladder

import (
	"cmp"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// Ladder is one diagram.
type Ladder struct {
	// Session is nil for traffic that is no PoC session.
	Session *model.Session
	// Calls has the calls that have an arrow, in order of appearance.
	Calls   []model.Call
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
	// User is who a client speaks for, if that is one user.
	User string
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
	// Discrete is an MSRP frame.
	Discrete
	// Absent carries findings whose message is not in the ladder: traffic that
	// could not be read, or a message that an earlier ladder shows.
	Absent
)

func (k Kind) String() string {
	return [...]string{"request", "response", "floor", "media", "msrp", "absent"}[k]
}

// Arrow is one message, or several that are folded into one.
type Arrow struct {
	Kind Kind
	// Place is that of the first message.
	model.Place
	Transport string
	// From and To index the ladder's columns.
	From, To int
	// Label is short, such as "200 OK". Detail adds to it, such as "UPDATE, SDP".
	Label, Detail string
	// Repeat marks a retransmission that stands apart from its original.
	Repeat bool
	// Count is the number of messages folded, and Last is the last of them.
	Count    int
	Last     model.Place
	Findings []model.Finding
	// Data is the first message, if the builder keeps data. Of RTP it is the header.
	Data []byte
	// Decoded spells out a binary message, a line for each packet in it.
	Decoded []string

	hints hints
}

// Lines returns those of the name, user, role and address that are known.
func (c Column) Lines() []string { return nonEmpty(c.Name, c.User, c.Role, c.Address) }

// String names the column on one line, such as "client alice 192.0.2.10".
func (c Column) String() string {
	return strings.Join(nonEmpty(cmp.Or(c.Name, c.Role), c.User, c.Address), " ")
}

// Worst returns the highest severity among the arrow's findings, or 0.
func (a *Arrow) Worst() (worst model.Severity) {
	for i := range a.Findings {
		worst = max(worst, a.Findings[i].Severity)
	}
	return worst
}

// Counts has a number for each severity.
type Counts [model.Error + 1]int

// Tally counts the ladder's findings.
func (l *Ladder) Tally() (counts Counts) {
	for _, a := range l.Arrows {
		for i := range a.Findings {
			counts[a.Findings[i].Severity]++
		}
	}
	return counts
}

// Worst returns the highest severity that is counted, or 0.
func (c Counts) Worst() model.Severity {
	worst := model.Error
	for worst > 0 && c[worst] == 0 {
		worst--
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
