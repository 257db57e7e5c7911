package lint

import (
	"fmt"
	"net/netip"
	"strconv"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// Finding is one fault in one message. Its texts quote the message with secrets
// masked but control characters as they are; only String escapes those.
type Finding struct {
	// Rule is a stable ID such as "refer/notify-without-event".
	Rule     string
	Severity Severity
	// Message says what was found and what was expected. Its wording may change.
	Message string
	// Source is the clause that the rule rests on, such as "RFC 3515 2.4.4".
	Source string

	// Frame, Time, Src and Dst are those of the [Message] at fault.
	Frame    int
	Time     time.Time
	Src, Dst netip.AddrPort
	// Offset and Length span the fault in its Data. Both are 0 for a finding about
	// the message as a whole.
	Offset, Length int
	// Line and Column give the same place, from 1. A floor packet is one line.
	Line, Column int
	// CallID is empty if the message belongs to no known call.
	CallID string
	// Related lists the other messages that the fault involves.
	Related []Related
}

// Related points to another message.
type Related struct {
	Frame int
	// Note gives its part in the fault, such as "granted here".
	Note string
}

// String describes the finding on one line that is safe to print.
func (f Finding) String() string {
	// Package inert would do this, but add a module to every user's build.
	var message []byte
	for _, r := range f.Message {
		if strconv.IsPrint(r) {
			message = append(message, string(r)...)
		} else {
			quoted := strconv.QuoteRune(r)
			message = append(message, quoted[1:len(quoted)-1]...)
		}
	}
	return fmt.Sprintf("frame %d: %s %s: %s (%s)", f.Frame, f.Severity, f.Rule, message, f.Source)
}

func newFinding(f *model.Finding) Finding {
	out := Finding{
		Rule: f.Rule, Severity: Severity(f.Severity), Message: f.Message, Source: f.Source,
		Frame: f.Frame, Time: f.Time, Src: f.Src, Dst: f.Dst,
		Offset: f.Offset, Length: f.Length, Line: f.Line, Column: f.Column, CallID: f.Call.ID,
	}
	for _, r := range f.Related {
		out.Related = append(out.Related, Related{Frame: r.Frame, Note: r.Note})
	}
	return out
}
