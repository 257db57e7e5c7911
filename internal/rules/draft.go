package rules

import (
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// Draft is a finding that has not yet been given its place.
type Draft struct {
	Rule    *Rule
	Message string
	// Offset and Length span the fault. Both are 0 for the message as a whole.
	Offset, Length int
	// At is the message at fault, where that is not the one being checked.
	// Call is set with it if that message belongs to another call.
	At   *sip.Record
	Call *sip.Call
	// Packet is the packet at fault, where that is an earlier one.
	Packet   *model.Related
	Related  []model.Related
	Unproven bool
	// Ceiling, if set, is the highest severity of this one finding outside a strict run.
	Ceiling model.Severity
	// Advisory is set where the text only recommends what the finding expects.
	Advisory bool
	Cause    Cause
}

// Clip returns text as a string short enough to quote. Report does this to each
// argument of type Text.
func Clip(text []byte) string {
	const most = 80
	if len(text) <= most {
		return string(text)
	}
	end := most
	for end > most-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return string(text[:end]) + "…"
}

// See points to another message that the fault involves, if r is not nil.
func (d *Draft) See(r *sip.Record, note string) *Draft {
	if r == nil {
		return d
	}
	return d.SeePlace(r.Where(), r.Title(), note)
}

// SeePlace is See for a message that is not SIP.
func (d *Draft) SeePlace(place model.Place, title, note string) *Draft {
	d.Related = append(d.Related, model.Related{Note: note, Title: title, Place: place})
	return d
}

// SeeMark is See for a floor message or an RTP packet.
func (d *Draft) SeeMark(m *floor.Mark, note string) *Draft {
	if m == nil {
		return d
	}
	return d.SeePlace(m.Place, m.Title, note)
}

// ToleratedIf makes the finding at most a warning, unless the run is strict, where
// receivers put up with this form of the breach.
func (d *Draft) ToleratedIf(harmless bool) *Draft {
	if harmless {
		d.Ceiling = Warning
	}
	return d
}

// AdvisoryIf makes the finding at most a warning, even in a strict run, where no
// MUST covers this form of the fault.
func (d *Draft) AdvisoryIf(noMust bool) *Draft {
	d.Advisory = noMust
	return d
}

// UnprovenIf makes the finding at most a warning, and drops it from a call with
// known gaps, where packets missing from the capture could explain it.
func (d *Draft) UnprovenIf(doubt bool) *Draft {
	d.Unproven = doubt
	return d
}
