// Package textlog finds SIP messages in text: files of exact messages, pastes,
// the logs of SIP programs and sniffers, and files that hold a lone body.
//
// Bytes become lines (source.go, lines.go). The forms (form.go) know the banners
// of logs and undo what a program did to the lines. A scanner looks for start
// lines and hands those that follow to a draft, which decides where the message
// ends. docs/text-inputs.md has the rules.
package textlog

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// ErrNotText is returned for binary input.
var ErrNotText = errors.New("binary data, not text")

// maxMessage bounds a message, and with it every buffer in this package.
const maxMessage = sipmsg.DefaultMaxSize

// Read calls emit for each message and gap in src, in order. The message and its
// slices are valid only during the call. Text that holds no message gives zero
// Frames and no error. If src fails, what came before is still emitted.
//
// Times without a year fall in 2000, and times without a date on its first day.
func Read(src io.Reader, emit func(*model.Message)) (model.Stats, error) {
	r := &reader{out: output{emit: emit}}
	r.text.out = &r.out
	for _, f := range &forms {
		if f.open != nil {
			r.unwrappers = append(r.unwrappers, openForm{f, f.open(r)})
		}
	}
	r.source = source{src: src, listener: r, recording: true}
	err := r.run()
	return r.out.summary(), err
}

// reader routes each line of one input to the part that understands it.
type reader struct {
	source source
	out    output
	clock  clock
	junk   junkMeter
	text   scanner
	lone   loneBody
	// unwrappers are in the order of forms.
	unwrappers []openForm
	// isKnownLog is set from the first banner on.
	isKnownLog bool
}

// openForm is a form with its unwrapper for this input.
type openForm struct {
	form *form
	unwrapper
}

func (r *reader) run() error {
	decoded, encoding := r.source.decode()
	r.out.encoding = encoding
	r.text.pristine = encoding == ""
	lines := newLineReader(decoded)
	for lines.next() {
		l := lines.line
		if !r.found() && r.junk.add(l.raw) {
			return ErrNotText
		}
		r.route(l)
	}
	for _, u := range r.unwrappers {
		u.end(endOfInput)
	}
	failed := !errors.Is(lines.err, io.EOF)
	if failed {
		r.text.breakOff()
	}
	r.text.finish(endOfInput)
	r.text.dropBanner()
	if failed {
		return fmt.Errorf("after line %d: %w", lines.line.Number, lines.err)
	}
	if r.out.stats.Frames == 0 {
		r.lone.emit(&r.out, r.source.recorded)
	}
	if r.out.stats.Frames == 0 && r.junk.mostly() {
		return ErrNotText
	}
	return nil
}

// found reports whether the input has shown itself to be SIP or a log of it.
func (r *reader) found() bool {
	return len(r.out.formats) > 0 || r.text.open && r.text.draft.fields > 0
}

func (r *reader) route(l line) {
	if len(r.out.formats) > 0 {
		r.source.recording = false
	} else {
		r.lone.add(l)
		if r.lone.isXML {
			return
		}
	}
	if !r.text.insideExactBody() {
		if b, ok := parseBanner(l.text, &r.clock); ok {
			r.announce(b, l)
			return
		}
	}
	r.clock.notice(l.text)
	for _, u := range r.unwrappers {
		if u.take(l) {
			return
		}
	}
	r.text.add(l)
}

func (r *reader) announce(b banner, l line) {
	for _, u := range r.unwrappers {
		u.end(endByLog)
	}
	r.text.pristine, r.isKnownLog = false, true
	r.text.finish(endByLog)
	r.out.name(b.form.name)
	b.line = l.Line
	for _, u := range r.unwrappers {
		if u.form == b.form {
			u.begin(b, l)
			return
		}
	}
	r.text.banner = b
}

func (r *reader) holdsMessage() bool {
	return r.text.holdsMessage() || slices.ContainsFunc(r.unwrappers, openForm.holdsMessage)
}

func (r *reader) paused() {
	for _, u := range r.unwrappers {
		if u.holdsMessage() {
			u.end(endByContent)
		}
	}
	r.text.flush()
}

// output numbers and counts what is emitted.
type output struct {
	emit     func(*model.Message)
	message  model.Message
	stats    model.Stats
	formats  []string
	encoding string
	codePage codePage
}

func (o *output) send(m model.Message) {
	o.stats.Frames++
	m.Frame = o.stats.Frames
	if t := m.Time; !t.IsZero() {
		if o.stats.Start.IsZero() || t.Before(o.stats.Start) {
			o.stats.Start = t
		}
		if o.stats.End.IsZero() || t.After(o.stats.End) {
			o.stats.End = t
		}
	}
	o.message = m
	o.emit(&o.message)
}

// gap reports that the message announced by b, which starts at the given line,
// could not be read.
func (o *output) gap(b *banner, at model.Line, why model.Skip) {
	if o.stats.Skipped == nil {
		o.stats.Skipped, o.stats.Details = map[model.Skip]int{}, map[model.Skip]string{}
	}
	o.stats.Skipped[why]++
	if o.stats.Skipped[why] == 1 {
		what := "the text holds only part of the message"
		if why == model.SkipOverLimit {
			what = "there is no room for the message"
		}
		o.stats.Details[why] = fmt.Sprintf("%s at line %d", what, at.Number)
	}
	m := b.message(model.Gap)
	m.Skip, m.Lines = why, []model.Line{at}
	o.send(m)
}

func (o *output) name(format string) {
	if !slices.Contains(o.formats, format) {
		o.formats = append(o.formats, format)
	}
}

func (o *output) summary() model.Stats {
	parts := o.formats
	if len(parts) == 0 {
		parts = []string{"text"}
	}
	if o.encoding != "" {
		parts = append(parts, o.encoding)
	}
	if o.codePage.name != "" {
		parts = append(parts, o.codePage.name+" (guessed)")
	}
	o.stats.Format = strings.Join(parts, ", ")
	return o.stats
}
