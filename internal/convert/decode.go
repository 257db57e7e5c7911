// Package convert does the work of poclint decode and encode: it finds the
// messages of an input, shows them as text, and writes the lines of package jsonl
// as a capture or as bytes.
package convert

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/tbcp"
)

// Read calls show for each SIP message, floor datagram, MSRP frame and lone body in src. It
// returns a sentence for each kind of traffic that it did not show, and fails if
// src cannot be read or holds no message.
func Read(src io.Reader, show func(*model.Message)) (notes []string, err error) {
	// Only tracked state knows a broken floor message by its negotiated port.
	var onFloorPort bool
	tracker := engine.New(engine.Options{Enabled: func(string) bool { return false }, Recover: true},
		model.Sink{BareEvents: true, Event: func(e model.Event) { onFloorPort = e.Protocol == model.Floor }})
	var shown, others int
	var firstGap [model.SkipCount]int
	reader := input.NewReader(func(m *model.Message) {
		onFloorPort = false
		tracker.Check(m)
		switch {
		case m.Protocol == model.Gap:
			if firstGap[m.Skip] == 0 {
				firstGap[m.Skip] = m.Frame
			}
		case m.Protocol == model.Datagram && !onFloorPort && !tbcp.Recognize(m.Data):
			others++
		default:
			shown++
			show(m)
		}
	})
	stats, err := reader.Read(0, src)
	unfinished := reader.Close()
	for skip := range model.SkipCount {
		if n := stats.Skipped[skip] + unfinished[skip]; n > 0 {
			from := ""
			if frame := firstGap[skip]; frame > 0 {
				from = fmt.Sprintf(", from frame %d", frame)
			}
			notes = append(notes, fmt.Sprintf("skipped %d%s: %s. %s", n, from, stats.Cause(skip), skip.Advice()))
		}
	}
	if others > 0 {
		notes = append(notes, "not shown: "+phrase.Count(others, "UDP datagram")+" of neither SIP nor floor control, such as RTP")
	}
	err = cmp.Or(err, tracker.Counts(0).Err)
	if err == nil && shown == 0 {
		err = errors.New("no SIP or floor-control message found")
	}
	return notes, err
}
