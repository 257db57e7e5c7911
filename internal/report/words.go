package report

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
)

// The phrases that several formats share. They are not yet inert.

// position is "frame 21", or "line 40" in a text file.
func position(p *model.Place) string {
	if p.FileLine > 0 {
		return "line " + strconv.Itoa(p.FileLine)
	}
	return "frame " + strconv.Itoa(p.Frame)
}

// faultPosition is position, with the line of the fault and not of its message.
func faultPosition(f *model.Finding) string {
	place := f.Place
	if place.FileLine > 0 {
		place.FileLine = f.Line
	}
	return position(&place)
}

func (o *Options) host(host netip.AddrPort) string {
	if name := o.name(host); name != "" {
		return name + " (" + host.String() + ")"
	}
	return host.String()
}

// message is "INVITE from A to B", with as much as is known.
func (o *Options) message(title string, p *model.Place) string {
	if p.Src.IsValid() {
		title += " from " + o.host(p.Src)
	}
	if p.Dst.IsValid() {
		title += " to " + o.host(p.Dst)
	}
	return title
}

// related describes a message that a finding in the given input points to.
func (o *Options) related(r *model.Related, paths []string, input int) string {
	where := position(&r.Place)
	if r.Input != input {
		where = paths[r.Input] + " " + where
	}
	return r.Note + ": " + where + ", " + o.message(r.Title, &r.Place)
}

// contents says what was read of an input.
func contents(in *model.Input) string {
	text := phrase.Count(in.SIPMessages, "SIP message") + " and " + phrase.Count(in.FloorMessages, "floor message")
	if in.MSRPFrames > 0 {
		text = strings.Replace(text, " and ", ", ", 1) + " and " + phrase.Count(in.MSRPFrames, "MSRP frame")
	}
	if in.Bodies > 0 {
		text = phrase.Count(in.Bodies, "document")
	}
	if strings.HasPrefix(in.Format, "pcap") {
		text += " in " + phrase.Count(in.Frames, "frame")
	}
	return text + " (" + in.Format + ")"
}

// gap is one reason for which some of an input was not checked.
type gap struct {
	skip  model.Skip
	cause string
}

func gaps(in *model.Input) (all []gap) {
	for skip := range model.SkipCount {
		if n := in.Skipped[skip]; n > 0 {
			all = append(all, gap{skip, fmt.Sprintf("skipped %d: %s", n, in.Cause(skip))})
		}
	}
	return all
}

func (g gap) String() string { return g.cause + ". " + g.skip.Advice() }

// cut returns an excerpt's text before, in and after the fault.
func cut(e *model.Excerpt) (before, fault, after string) {
	start := min(max(e.Start, 0), len(e.Text))
	end := min(max(e.End, start), len(e.Text))
	return e.Text[:start], e.Text[start:end], e.Text[end:]
}

// split is cut, with each part inert.
func split(e *model.Excerpt) (before, fault, after string) {
	before, fault, after = cut(e)
	return inert.String(before), inert.String(fault), inert.String(after)
}

func partyName(p model.Party) string { return cmp.Or(p.URI, p.Name) }
