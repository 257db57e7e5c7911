// Package ruledoc describes the rules: as a list, as the page of one rule, and
// as the pages in docs/.
package ruledoc

//go:generate go run ./gen ../../../docs

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// bases says what each rules.Basis means to a reader.
var bases = [...]string{
	rules.RFC:             "the text of the cited section",
	rules.CallFlows:       "the call flows of the OMA PoC Control Plane, which are informative",
	rules.Dissector:       "the floor-control layouts as Wireshark decodes them, not the OMA text",
	rules.Recall:          "OMA behaviour as recalled, not verified against its text",
	rules.Capture:         "the capture itself; no sender is at fault",
	rules.Evidence:        "evidence in the capture that the call is broken, and on no clause",
	rules.Implementations: "what independent implementations agree on, not on a normative text",
}

// strictGrade is said of a rule that is tolerated.
const strictGrade = "error with --strict"

// List writes one line for each rule.
func List(w io.Writer, all []rules.Rule) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, r := range all {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s", r.ID, r.Severity, r.Basis, r.Source)
		if r.Tolerated {
			fmt.Fprintf(table, "  (%s)", strictGrade)
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}

// JSON writes the document that the schema "rules" describes.
func JSON(w io.Writer, all []rules.Rule) error {
	type rule struct {
		ID         string `json:"id"`
		Area       string `json:"area"`
		Severity   string `json:"severity"`
		Strict     string `json:"strict_severity"`
		Source     string `json:"source"`
		Basis      string `json:"basis"`
		PoCOnly    bool   `json:"poc_only"`
		Why        string `json:"why"`
		Exceptions string `json:"exceptions,omitempty"`
	}
	document := struct {
		Version int    `json:"version"`
		Rules   []rule `json:"rules"`
	}{1, make([]rule, len(all))}
	for i, r := range all {
		document.Rules[i] = rule{r.ID, catalog.Area(r.ID), r.Severity.String(), r.StrictSeverity().String(), r.Source, r.Basis.String(), r.Profiles.Meets(rules.PoC), r.Why, r.Except}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}

// Page is how a rule is explained on a terminal.
type Page struct {
	// Full shows every line of the examples.
	Full  bool
	Color bool
	Width int
}

// Write explains r.
func (p Page) Write(w io.Writer, r *rules.Rule) error {
	library, err := example.Load(rules.Examples)
	if err != nil {
		return err
	}
	var page strings.Builder
	section := func(title string, lines []string) {
		fmt.Fprintf(&page, "\n%s\n", p.paint("1", title))
		for _, line := range lines {
			page.WriteString(strings.TrimRight("  "+line, " ") + "\n")
		}
	}
	fmt.Fprintf(&page, "%s (%s%s)\n", p.paint("1", r.ID), r.Severity, scope(r))
	section("Why", p.wrap(r.Why))
	if r.Except != "" {
		section("Exceptions", p.wrap(r.Except))
	}
	section("Source", append(p.wrap(r.Source), p.wrap("Rests on "+bases[r.Basis]+".")...))
	e := library.Examples[r.ID]
	rows := compare(e.Failing, e.Passing, p.Full)
	section("Failing example", p.form(rows, passing, "31"))
	section("Passing example", p.form(rows, failing, "32"))
	legend := "A line marked > is in only one of the two examples."
	for _, exception := range e.Exceptions {
		section("Exception: "+exception.What, diff(compareException(exception, p.Full)))
	}
	if len(e.Exceptions) > 0 {
		legend += " An exception shows how it differs from ordinary traffic: - is taken out, and + is put in."
	}
	if !p.Full {
		legend += " --full shows every line."
	}
	_, err = fmt.Fprintf(w, "%s\n%s\n", &page, strings.Join(p.wrap(legend), "\n"))
	return err
}

// scope returns what follows a rule's severity in its heading.
func scope(r *rules.Rule) (text string) {
	if r.Tolerated {
		text = ", " + strictGrade
	}
	if r.Profiles.Meets(rules.PoC) {
		text += ", PoC traffic only"
	}
	return text
}

// form returns the lines of the example that other is not.
func (p Page) form(rows []row, other side, color string) []string {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.side == other })
	lines := format(rows, func(s side) string {
		if s == both {
			return " "
		}
		return ">"
	})
	for i, line := range lines {
		lines[i] = inert.String(line)
		if strings.HasPrefix(line, ">") {
			lines[i] = p.paint(color, lines[i])
		}
	}
	return lines
}

func (p Page) paint(color, text string) string {
	if !p.Color {
		return text
	}
	return "\x1b[" + color + "m" + text + "\x1b[0m"
}

func (p Page) wrap(text string) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len("   ")+len(word) <= p.Width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
