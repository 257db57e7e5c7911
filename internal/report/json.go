package report

import (
	"bufio"
	"cmp"
	"io"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/spool"
	"github.com/pocwire/pocwire/internal/model"
)

// jsonReport streams its findings, and spools what comes after them.
type jsonReport struct {
	Options
	w     *bufio.Writer
	o     object
	paths []string

	total                                  counts
	findingCount, sessionCount, inputCount int
	callCount, registrationCount           int
	sessions, calls, registrations, inputs spool.Buffer

	streamCount int
	streams     spool.Buffer
}

// NewJSON returns the report that the schema "report" describes.
func NewJSON(w io.Writer, o Options) Report {
	j := newJSON(w, o)
	write(j.w, []byte(",\n\"findings\":["))
	return j
}

// newJSON writes the members that every document starts with.
func newJSON(w io.Writer, o Options) *jsonReport {
	j := &jsonReport{Options: o, w: buffered(w)}
	j.o.open("", '{')
	j.o.number("version", 1)
	j.o.optional("poclint", o.Version)
	j.o.optional("config", o.Config)
	write(j.w, j.o.b)
	return j
}

func (j *jsonReport) Begin(paths []string) model.Sink {
	j.paths = paths
	return model.Sink{Finding: j.finding, Session: j.session, Stream: j.stream, Call: j.call, Registration: j.registration}
}

func (j *jsonReport) finding(f model.Finding) {
	o := &j.o
	o.element(j.findingCount)
	j.findingCount++
	j.total[f.Severity]++
	o.text("rule", f.Rule)
	o.text("severity", f.Severity.String())
	j.place(&f.Place)
	o.number("line", f.Line)
	o.number("column", f.Column)
	o.text("message", f.Message)
	o.text("source", f.Source)
	o.text("title", f.Title)
	o.optional("field", f.Field)
	o.optional("call_id", f.Call.ID)
	o.optional("user_agent", f.Agent)
	o.number("offset", f.Offset)
	o.number("length", f.Length)
	if f.Excerpt.Text != "" {
		j.excerpt(&f.Excerpt)
	}
	if len(f.Related) > 0 {
		o.open("related", '[')
		for i := range f.Related {
			r := &f.Related[i]
			o.open("", '{')
			o.text("note", r.Note)
			o.text("title", r.Title)
			j.placeWithLine(&r.Place)
			o.close('}')
		}
		o.close(']')
	}
	o.close('}')
	write(j.w, o.b)
	if j.Live {
		_ = j.w.Flush() // Close returns the error.
	}
}

func (j *jsonReport) excerpt(e *model.Excerpt) {
	before, fault, after := split(e)
	start := utf8.RuneCountInString(before)
	j.o.open("excerpt", '{')
	j.o.text("text", before+fault+after)
	j.o.number("start", start)
	j.o.number("end", start+utf8.RuneCountInString(fault))
	j.o.close('}')
}

func (j *jsonReport) place(p *model.Place) {
	o := &j.o
	o.text("input", j.paths[p.Input])
	o.number("frame", p.Frame)
	o.time("time", p.Time)
	o.address("src", p.Src)
	o.optional("src_name", j.name(p.Src))
	o.address("dst", p.Dst)
	o.optional("dst_name", j.name(p.Dst))
}

func (j *jsonReport) session(s model.Session) {
	o := &j.o
	o.element(j.sessionCount)
	j.sessionCount++
	j.placeWithLine(&s.First)
	o.time("end", s.End)
	o.optional("release", s.Release)
	o.optional("type", string(s.Type))
	o.optional("setup", string(s.Setup))
	o.optional("answer_mode", string(s.AnswerMode))
	o.optional("answer_state", string(s.AnswerState))
	o.optional("subject", s.Subject)
	o.optional("qoe", s.QoE)
	o.optional("answered_qoe", s.AnsweredQoE)
	o.optional("flow", s.Flow)
	o.optional("outcome", string(s.Outcome))
	o.positive("status", s.Status)
	if s.SetupTime > 0 {
		o.milliseconds("setup_ms", s.SetupTime)
	}
	o.open("grant_ms", '[')
	for _, d := range s.GrantTimes {
		o.milliseconds("", d)
	}
	o.close(']')
	j.callIDs(s.Calls)
	j.parties(s.Parties)
	j.bursts(s.Bursts)
	o.positive("bursts_omitted", s.BurstsOmitted)
	j.transfers(&s)
	o.close('}')
	j.sessions.Add(o.b)
}

func (j *jsonReport) parties(parties []model.Party) {
	o := &j.o
	o.open("parties", '[')
	for _, p := range parties {
		o.open("", '{')
		o.optional("uri", p.URI)
		o.optional("name", p.Name)
		o.optional("role", string(p.Role))
		o.close('}')
	}
	o.close(']')
}

func (j *jsonReport) bursts(bursts []model.Burst) {
	o := &j.o
	o.open("bursts", '[')
	for i := range bursts {
		b := &bursts[i]
		o.open("", '{')
		o.optional("talker", b.Talker)
		o.text("input", j.paths[b.First.Input])
		o.number("frame", b.First.Frame)
		o.time("time", b.First.Time)
		o.time("end", b.End)
		o.number("packets", b.Packets)
		o.optional("ending", string(b.Ending))
		j.listeners(b)
		o.close('}')
	}
	o.close(']')
}

func (j *jsonReport) End(inputs []model.Input) {
	for i := range inputs {
		j.input(&inputs[i])
	}
}

func (j *jsonReport) input(in *model.Input) {
	o := &j.o
	o.element(j.inputCount)
	j.inputCount++
	o.text("path", in.Path)
	o.optional("format", in.Format)
	o.number("frames", in.Frames)
	o.number("sip_messages", in.SIPMessages)
	o.number("floor_messages", in.FloorMessages)
	o.positive("msrp_frames", in.MSRPFrames)
	o.positive("documents", in.Bodies)
	o.time("start", in.Start)
	o.time("end", in.End)
	o.open("skipped", '{')
	for skip := range model.SkipCount {
		o.positive(skip.String(), in.Skipped[skip])
	}
	o.close('}')
	if all := gaps(in); len(all) > 0 {
		o.open("skipped_help", '{')
		for _, g := range all {
			o.text(g.skip.String(), g.String())
		}
		o.close('}')
	}
	if in.Err != nil {
		o.text("error", in.Err.Error())
	}
	o.close('}')
	j.inputs.Add(o.b)
}

func (j *jsonReport) Close() error {
	write(j.w, []byte("],\n\"sessions\":["))
	err := j.sessions.Drain(j.w)
	write(j.w, []byte("],\n\"streams\":["))
	err = cmp.Or(err, j.streams.Drain(j.w))
	write(j.w, []byte("]"))
	err = cmp.Or(err, j.drainOutcomesAndInputs())
	o := object{[]byte("],\n\"summary\":{")}
	o.number("errors", j.total[model.Error])
	o.number("warnings", j.total[model.Warning])
	o.number("notes", j.total[model.Note])
	o.positive("baselined", j.baselined())
	o.close('}')
	return cmp.Or(err, j.finish(o))
}

// finish ends the document, after the members in o.
func (j *jsonReport) finish(o object) error {
	if unmatched := j.unmatched(); unmatched != nil {
		o.text("error", unmatched.Error())
	}
	write(j.w, append(o.b, "}\n"...))
	return j.w.Flush()
}
