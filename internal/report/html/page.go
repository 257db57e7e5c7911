package html

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report/ladder"
)

//go:embed assets
var assets embed.FS

// page is what the template shows.
type page struct {
	Policy string
	Style  template.CSS
	Script template.JS
	Data   template.JS

	Subject, Version string
	// Verdict is the headline, and Tone the severity that colours it, or "clean".
	Verdict, Tone       string
	Tiles               []tile
	Gaps                []gap
	Excluded, Omissions []string
	Inputs              []inputRow
	Rules               []ruleRow
	Outcomes            outcomes
	Senders             []senderRow
	// UnlistedSenders counts those without a row, or is "".
	UnlistedSenders string
}

type tile struct{ Number, Label, Class string }

type gap struct {
	Path string
	ladder.Gap
}

type inputRow struct{ Path, Format, Frames, SIP, Floor, Period string }

type ruleRow struct{ ID, Severity, Count, Source, Why string }

// Close writes the page.
func (r *Report) Close() error {
	layout, err := template.ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	p := r.summary()
	style := concatenate("page.css", "ladder.css", "print.css")
	script := concatenate("common.js", "detail.js", "findings.js", "ladder.js", "sessions.js", "main.js")
	p.Style, p.Script = template.CSS(style), template.JS(script)
	p.Policy = fmt.Sprintf("default-src 'none'; base-uri 'none'; form-action 'none'; style-src %s; script-src %s", digest(style), digest(script))
	r.data.Rules = r.rules
	for _, in := range p.Inputs {
		r.data.Inputs = append(r.data.Inputs, in.Path)
	}
	p.Data = template.JS(encode(r.data))
	out := bufio.NewWriter(r.w)
	if err := layout.Execute(out, p); err != nil {
		return err
	}
	return out.Flush()
}

// concatenate joins assets with the line ends that a browser hashes, whatever a
// checkout made of them.
func concatenate(names ...string) string {
	var all strings.Builder
	for _, name := range names {
		data, _ := assets.ReadFile("assets/" + name) // embedded, so it is there
		all.WriteString(strings.ReplaceAll(string(data), "\r\n", "\n"))
	}
	return all.String()
}

// digest is the source expression that allows one inline script or style.
func digest(s string) string {
	sum := sha256.Sum256([]byte(s))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

func (r *Report) summary() *page {
	p := &page{
		Subject: phrase.Count(len(r.inputs), "input"), Version: r.options.Version,
		Excluded: ladder.Excluded(&r.options), Omissions: r.omissions(), Rules: r.ruleRows(), Outcomes: r.outcomes(),
	}
	p.Senders, p.UnlistedSenders = r.senderRows()
	var sip, floor, msrp, checked int
	for i := range r.inputs {
		in := &r.inputs[i]
		sip, floor, msrp = sip+in.SIPMessages, floor+in.FloorMessages, msrp+in.MSRPFrames
		checked += in.Checked()
		p.Inputs = append(p.Inputs, describeInput(in))
		for _, g := range ladder.Unread(in) {
			g.What = line(g.What)
			p.Gaps = append(p.Gaps, gap{line(in.Path), g})
		}
	}
	if len(r.inputs) == 1 {
		p.Subject = line(filepath.Base(r.inputs[0].Path))
	}
	p.Verdict, p.Tone = r.verdict(checked > 0, len(p.Gaps) > 0)
	add := func(n int, noun, class string) {
		number, label, _ := strings.Cut(phrase.Count(n, noun), " ")
		if n == 0 {
			class = ""
		}
		p.Tiles = append(p.Tiles, tile{number, label, class})
	}
	for s := model.Error; s >= model.Note; s-- {
		add(r.totals.findings[s], s.String(), s.String())
	}
	add(r.calls.Total, "call", "")
	add(r.totals.sessions, "PoC session", "")
	add(sip, "SIP message", "")
	add(floor, "floor message", "")
	if msrp > 0 {
		add(msrp, "MSRP frame", "")
	}
	return p
}

// verdict never calls traffic clean that was not read, or whose calls failed.
func (r *Report) verdict(read, gaps bool) (text, tone string) {
	var counts []string
	for s := model.Error; s >= model.Warning; s-- {
		if n := r.totals.findings[s]; n > 0 {
			counts, tone = append(counts, phrase.Count(n, s.String())), cmp.Or(tone, s.String())
		}
	}
	text = strings.Join(counts, " and ")
	switch {
	case !read:
		return "Nothing could be checked", "error"
	case r.options.Unmatched != nil && r.options.Unmatched() != nil:
		return "No message matches the filters", "error"
	}
	text = cmp.Or(text, "No errors or warnings")
	if gaps {
		text, tone = text+" in what could be read", cmp.Or(tone, "warning")
	}
	if failed, failedTone := r.failed(); failed != "" {
		text = failed + ". " + text
		if tone != "error" {
			tone = failedTone
		}
	}
	return text, cmp.Or(tone, "clean")
}

func describeInput(in *model.Input) inputRow {
	row := inputRow{
		Path: line(in.Path), Format: line(cmp.Or(in.Format, "not read")), Frames: phrase.Number(in.Frames),
		SIP: phrase.Number(in.SIPMessages), Floor: phrase.Number(in.FloorMessages),
	}
	if !in.Start.IsZero() {
		row.Period = phrase.Timestamp(in.Start)
		if length := phrase.Duration(in.End.Sub(in.Start)); length != "" {
			row.Period += ", " + length
		}
	}
	return row
}

func (r *Report) ruleRows() []ruleRow {
	sorted := slices.SortedFunc(maps.Values(r.rules), func(a, b *ruleJSON) int {
		return cmp.Or(cmp.Compare(b.worst, a.worst), cmp.Compare(b.Count, a.Count), cmp.Compare(a.ID, b.ID))
	})
	rows := make([]ruleRow, len(sorted))
	for i, rule := range sorted {
		rows[i] = ruleRow{rule.ID, rule.worst.String(), phrase.Number(rule.Count), rule.Source, rule.Why}
	}
	return rows
}

func (r *Report) omissions() (omissions []string) {
	t := &r.totals
	add := func(n, of int, format string) {
		if n > 0 {
			omissions = append(omissions, fmt.Sprintf(format, phrase.Number(n), phrase.Number(of)))
		}
	}
	for s := model.Error; s >= model.Note; s-- {
		add(t.findings[s]-t.listed[s], t.findings[s], "%s of the %s "+s.String()+"s are counted but not listed.")
	}
	add(t.withoutText, len(r.data.Findings), "%s of the %s listed findings show the faulty line, and not the whole message.")
	all := t.sessions + t.calls
	add(t.withoutLadder, all, "%s of the %s sessions and calls have no ladder.")
	add(all-len(r.data.Ladders), all, "%s of the %s sessions and calls are not listed.")
	return omissions
}
