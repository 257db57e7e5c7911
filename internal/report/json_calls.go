package report

import (
	"cmp"
	"io"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// callsJSON is the part of the JSON report that has the calls and registrations.
type callsJSON struct{ *jsonReport }

// NewCallsJSON returns a report with the members "calls", "registrations" and "inputs"
// of the schema "report".
func NewCallsJSON(w io.Writer, o Options) Report { return callsJSON{newJSON(w, o)} }

func (j callsJSON) Begin(paths []string) model.Sink {
	j.paths = paths
	return model.Sink{Call: j.call, Registration: j.registration}
}

func (j callsJSON) Close() error {
	err := j.drainOutcomesAndInputs()
	return cmp.Or(err, j.finish(object{[]byte("]")}))
}

// drainOutcomesAndInputs leaves the last array open.
func (j *jsonReport) drainOutcomesAndInputs() error {
	write(j.w, []byte(",\n\"calls\":["))
	err := j.calls.Drain(j.w)
	write(j.w, []byte("],\n\"registrations\":["))
	err = cmp.Or(err, j.registrations.Drain(j.w))
	write(j.w, []byte("],\n\"inputs\":["))
	return cmp.Or(err, j.inputs.Drain(j.w))
}

func (j *jsonReport) call(c model.CallRecord) {
	if !j.lists(&c.Attempt) {
		return
	}
	o := &j.o
	o.element(j.callCount)
	j.callCount++
	j.attempt(&c.Attempt)
	o.boolean("push_to_talk", c.PushToTalk)
	j.parties(c.Parties)
	o.optional("codec", c.Codec)
	if h := &c.Hangup; h.Seq != 0 {
		o.open("hangup", '{')
		o.optional("by", string(h.By))
		o.optional("user", h.User)
		o.optional("reason", h.Reason)
		j.placeWithLine(&h.Place)
		o.close('}')
	}
	o.close('}')
	j.calls.Add(o.b)
}

func (j *jsonReport) registration(r model.Registration) {
	if !j.lists(&r.Attempt) {
		return
	}
	o := &j.o
	o.element(j.registrationCount)
	j.registrationCount++
	j.attempt(&r.Attempt)
	o.text("contact", r.Contact)
	o.positive("expires_s", int(r.Expires/time.Second))
	o.number("refreshes", r.Refreshes)
	o.close('}')
	j.registrations.Add(o.b)
}

func (j *jsonReport) attempt(a *model.Attempt) {
	o := &j.o
	j.placeWithLine(&a.First)
	o.time("end", a.End)
	o.optional("from", a.From)
	o.optional("to", a.To)
	o.optional("user_agent", a.Agent)
	j.callIDs(a.Calls)
	o.optional("outcome", string(a.Outcome))
	o.boolean("failed", a.Failed())
	o.positive("status", a.Final.Status)
	j.response("response", &a.Final)
	j.response("downstream", &a.Downstream)
	o.optional("cause", a.LikelyCause())
	o.number("retries", a.Retries)
	if a.SetupTime > 0 {
		o.milliseconds("setup_ms", a.SetupTime)
	}
	if a.Duration > 0 {
		o.milliseconds("duration_ms", a.Duration)
	}
	if len(a.Clues) == 0 {
		return
	}
	o.open("findings", '[')
	for i := range a.Clues {
		clue := &a.Clues[i]
		o.open("", '{')
		o.text("rule", clue.Rule)
		o.text("severity", clue.Severity.String())
		o.text("message", clue.Message)
		j.placeWithLine(&clue.Place)
		o.close('}')
	}
	o.close(']')
}

func (j *jsonReport) response(key string, r *model.Response) {
	if r.Status == 0 {
		return
	}
	o := &j.o
	o.open(key, '{')
	o.number("status", r.Status)
	o.optional("phrase", r.Phrase)
	o.optional("user_agent", r.Agent)
	o.optional("reason", r.Reason)
	o.optional("warning", r.Warning)
	j.placeWithLine(&r.Place)
	o.close('}')
}

func (j *jsonReport) placeWithLine(p *model.Place) {
	j.place(p)
	j.o.positive("line", p.FileLine)
}

func (j *jsonReport) callIDs(calls []model.Call) {
	j.o.open("call_ids", '[')
	for _, call := range calls {
		j.o.text("", call.ID)
	}
	j.o.close(']')
}
