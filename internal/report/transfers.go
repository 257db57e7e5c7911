package report

import (
	"cmp"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
)

// Transfers sums up the MSRP messages of a session on one line, which is empty if it has none.
func Transfers(s *model.Session) string {
	return list(s.Transfers, s.TransfersOmitted, func(t model.Transfer) string {
		state := string(t.State)
		if t.Status != 0 {
			state += " with " + strconv.Itoa(t.Status)
		}
		return cmp.Or(t.From, "unknown sender") + labelled(" (", join(t.ContentType, phrase.Count(int(t.Size), "byte"), state), ")")
	})
}

func (j *jsonReport) transfers(s *model.Session) {
	if len(s.Transfers) == 0 {
		return
	}
	o := &j.o
	o.open("messages", '[')
	for i := range s.Transfers {
		t := &s.Transfers[i]
		o.open("", '{')
		o.optional("from", t.From)
		o.optional("to", t.To)
		o.text("input", j.paths[t.First.Input])
		o.number("frame", t.First.Frame)
		o.time("time", t.First.Time)
		o.optional("content_type", t.ContentType)
		o.number("bytes", int(t.Size))
		o.text("state", string(t.State))
		o.positive("status", t.Status)
		o.close('}')
	}
	o.close(']')
	o.positive("messages_omitted", s.TransfersOmitted)
}
