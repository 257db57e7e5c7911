// Package baseline records known faults, so that only new ones fail a run.
//
// A fault is known by what stays the same from one capture to the next: its rule,
// its sender, the kind of message and the field that it lies in.
package baseline

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/base/replace"
	"github.com/pocwire/pocwire/internal/config/jsonfile"
	"github.com/pocwire/pocwire/internal/config/schema"
	"github.com/pocwire/pocwire/internal/model"
)

// fault is an entry of a baseline.
type fault struct {
	Rule   string `json:"rule"`
	Sender string `json:"sender"`
	Title  string `json:"title"`
	Field  string `json:"field,omitempty"`
}

type entry struct {
	fault
	Comment string `json:"comment,omitempty"`
}

// Baseline is a set of faults.
type Baseline struct {
	names    func(netip.AddrPort) string
	comments map[fault]string
	// kinds holds the faults again, without their fields.
	kinds map[fault]bool

	// Matched counts the findings that Exclude has kept back.
	Matched int
}

// New returns an empty baseline. A host that names knows is recorded under its
// name, so that its address may change.
func New(names func(netip.AddrPort) string) *Baseline {
	trimmed := func(host netip.AddrPort) string { return strings.TrimSpace(names(host)) }
	return &Baseline{names: trimmed, comments: map[fault]string{}, kinds: map[fault]bool{}}
}

// Load reads a baseline. Rules that it does not know are kept: they match nothing.
func Load(path string, names func(netip.AddrPort) string) (*Baseline, error) {
	var content struct{ Findings []entry }
	if _, err := jsonfile.Read(path, schema.Baseline, &content); err != nil {
		return nil, err
	}
	b := New(names)
	for _, e := range content.Findings {
		for _, text := range []*string{&e.Rule, &e.Sender, &e.Title, &e.Field} {
			*text = strings.TrimSpace(*text)
		}
		if address, err := netip.ParseAddr(e.Sender); err == nil {
			e.Sender = address.Unmap().String()
		}
		b.add(e.fault, e.Comment)
	}
	return b, nil
}

func (b *Baseline) add(f fault, comment string) {
	b.comments[f] = comment
	f.Field = ""
	b.kinds[f] = true
}

// Len returns the number of faults.
func (b *Baseline) Len() int { return len(b.comments) }

// Record returns a sink that adds each finding to b, and passes it on.
func (b *Baseline) Record(next model.Sink) model.Sink {
	sink := next
	sink.BareNotes = false
	sink.Finding = func(f model.Finding) {
		b.add(fault{f.Rule, cmp.Or(b.names(f.Src), address(&f)), inert.String(f.Title), field(&f)}, "")
		if next.Finding != nil {
			next.Finding(f)
		}
	}
	return sink
}

// Exclude returns a sink that passes on only the findings that b does not have.
func (b *Baseline) Exclude(next model.Sink) model.Sink {
	sink := next
	sink.BareNotes = false
	sink.Finding = func(f model.Finding) {
		if name := b.names(f.Src); b.has(&f, address(&f)) || name != "" && b.has(&f, name) {
			b.Matched++
		} else if next.Finding != nil {
			next.Finding(f)
		}
	}
	return sink
}

func (b *Baseline) has(f *model.Finding, sender string) bool {
	key := fault{Rule: f.Rule, Sender: sender, Title: inert.String(f.Title)}
	if !b.kinds[key] {
		return false
	}
	if _, anyField := b.comments[key]; anyField {
		return true
	}
	key.Field = field(f)
	_, found := b.comments[key]
	return found || key.Field == ""
}

func address(f *model.Finding) string {
	if !f.Src.IsValid() {
		return "unknown"
	}
	return f.Src.Addr().Unmap().String()
}

// Write saves b, sorted and one fault to a line, so that it compares well. It
// keeps the comments of the baseline that it replaces, and replaces nothing else.
func (b *Baseline) Write(path string) error {
	old := New(nil)
	if info, err := os.Stat(path); err == nil && info.Size() > 0 && !replace.InPlace(path) {
		if old, err = Load(path, nil); err != nil {
			return fmt.Errorf("not replacing %s, which is no valid baseline:\n%w", path, err)
		}
	}
	faults := slices.SortedFunc(maps.Keys(b.comments), func(a, b fault) int {
		return cmp.Or(cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Sender, b.Sender), cmp.Compare(a.Title, b.Title), cmp.Compare(a.Field, b.Field))
	})
	var text bytes.Buffer
	text.WriteString("{\n  \"version\": 1,\n  \"findings\": [")
	for i, f := range faults {
		line, err := json.Marshal(entry{f, old.comments[f]})
		if err != nil {
			return err
		}
		if i > 0 {
			text.WriteByte(',')
		}
		fmt.Fprintf(&text, "\n    %s", line)
	}
	text.WriteString("\n  ]\n}\n")
	if err := replace.With(path, &text); err != nil {
		return fmt.Errorf("cannot write the baseline: %w", err)
	}
	return nil
}

// field names where in its message a fault lies, or else what the message lacks.
func field(f *model.Finding) string {
	if f.Length > 0 || f.Offset > 0 {
		return f.Field
	}
	return f.Missing
}
