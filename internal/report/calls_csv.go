package report

import (
	"encoding/csv"
	"io"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
)

// csvColumns only grows, and at its end.
var csvColumns = []string{
	"kind", "input", "frame", "time", "end", "from", "to", "src", "dst", "user_agent", "call_ids", "outcome", "failed",
	"status", "phrase", "status_from", "status_agent", "reason", "warning", "cause", "retries", "setup_ms", "duration_ms",
	"push_to_talk", "ended_by", "ended_from", "end_reason", "codec", "contact", "expires_s", "refreshes",
}

// callTable is the list of calls and registrations for a spreadsheet.
type callTable struct {
	Options
	w     *csv.Writer
	paths []string
}

// NewCallsCSV returns a report with a row for each call and registration.
func NewCallsCSV(w io.Writer, o Options) Report {
	c := &callTable{Options: o, w: csv.NewWriter(w)}
	_ = c.w.Write(csvColumns) // Close returns the error.
	return c
}

func (c *callTable) Begin(paths []string) model.Sink {
	c.paths = paths
	return model.Sink{
		Call: func(call model.CallRecord) {
			h := &call.Hangup
			c.row("call", &call.Attempt, strconv.FormatBool(call.PushToTalk), string(h.By), addressCell(h.Src), h.Reason, call.Codec, "", "", "")
		},
		Registration: func(r model.Registration) {
			c.row("registration", &r.Attempt, "", "", "", "", "", r.Contact, positiveCell(int(r.Expires/time.Second)), strconv.Itoa(r.Refreshes))
		},
	}
}

func (c *callTable) row(kind string, a *model.Attempt, own ...string) {
	if !c.lists(a) {
		return
	}
	ids := make([]string, len(a.Calls))
	for i, call := range a.Calls {
		ids[i] = call.ID
	}
	final := &a.Final
	cells := append([]string{
		kind, c.paths[a.First.Input], strconv.Itoa(a.First.Frame), timeCell(a.First.Time), timeCell(a.End), a.From, a.To,
		addressCell(a.First.Src), addressCell(a.First.Dst), a.Agent, strings.Join(ids, " "), string(a.Outcome), strconv.FormatBool(a.Failed()),
		positiveCell(final.Status), final.Phrase, addressCell(final.Src), final.Agent, final.Reason, final.Warning, a.LikelyCause(),
		strconv.Itoa(a.Retries), millisecondsCell(a.SetupTime), millisecondsCell(a.Duration),
	}, own...)
	for i, cell := range cells {
		cells[i] = Cell(cell)
	}
	_ = c.w.Write(cells) // Close returns the error.
	if c.Live {
		c.w.Flush()
	}
}

func (c *callTable) End([]model.Input) { c.w.Flush() }

func (c *callTable) Close() error {
	c.w.Flush()
	return c.w.Error()
}

// Cell returns text that a spreadsheet shows as text. An apostrophe goes before a sign that
// would start a formula: at the start, and after a semicolon, where some locales split a row.
func Cell(text string) string {
	var cell strings.Builder
	starts := true
	for _, r := range inert.String(text) {
		if starts && strings.ContainsRune("=+-@＝＋－＠", r) {
			cell.WriteByte('\'')
		}
		starts = r == ';' || starts && (r == ' ' || r == '"')
		cell.WriteRune(r)
	}
	return cell.String()
}

func addressCell(a netip.AddrPort) string {
	if !a.IsValid() {
		return ""
	}
	return a.String()
}

func timeCell(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339Nano)
}

func positiveCell(n int) string {
	if n <= 0 {
		return ""
	}
	return strconv.Itoa(n)
}

func millisecondsCell(d time.Duration) string {
	if d <= 0 {
		return ""
	}
	var o object
	o.milliseconds("", d)
	return string(o.b)
}
