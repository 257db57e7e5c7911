package ruledoc

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/rules/example"
)

const introduction = `<!-- Generated from the rules by "go generate ./internal/rules/ruledoc". Do not edit. -->

# Rules

poclint has %d rules. ` + "`poclint explain RULE`" + ` prints a rule's entry offline, and
[cli.md](cli.md#choosing-rules) shows how to select, ignore or regrade rules.

| Severity | Meaning |
|---|---|
| error | Breaks the grammar or a MUST, and the capture proves it. |
| warning | Breaks a SHOULD, cannot mean what its sender intended, departs from the PoC profile, or lacks something that packet loss could explain. |
| note | Legal, but worth knowing. |

Each example is also the rule's test, and is abridged here. A line marked ` + "`-`" + ` is only in the
failing form, and a line marked ` + "`+`" + ` only in the passing one.

## What the rules rest on

| Basis | Rules | Rests on |
|---|--:|---|
`

var markdownEscaper = strings.NewReplacer(`\`, `\\`, "<", `\<`, "*", `\*`, "_", `\_`, "[", `\[`, "&", `\&`, "~", `\~`)

// Markdown returns docs/rules.md.
func Markdown() ([]byte, error) {
	library, err := example.Load(rules.Examples)
	if err != nil {
		return nil, err
	}
	var doc bytes.Buffer
	fmt.Fprintf(&doc, introduction, len(catalog.All()))
	var byBasis [len(bases)]int
	var areas [][]rules.Rule
	for _, r := range catalog.All() {
		byBasis[r.Basis]++
		if len(areas) == 0 || catalog.Area(areas[len(areas)-1][0].ID) != catalog.Area(r.ID) {
			areas = append(areas, nil)
		}
		areas[len(areas)-1] = append(areas[len(areas)-1], r)
	}
	for basis, meaning := range bases {
		fmt.Fprintf(&doc, "| %s | %d | %s |\n", rules.Basis(basis), byBasis[basis], meaning)
	}
	writeAreas(&doc, areas)
	for _, area := range areas {
		fmt.Fprintf(&doc, "\n## %s\n\n| Rule | Severity | Basis |\n|---|---|---|\n", catalog.Area(area[0].ID))
		for _, r := range area {
			fmt.Fprintf(&doc, "| [%s](#%s) | %s | %s |\n", r.ID, strings.Replace(r.ID, "/", "", 1), r.Severity, r.Basis)
		}
		for i := range area {
			writeRule(&doc, &area[i], library.Examples[area[i].ID])
		}
	}
	return doc.Bytes(), nil
}

func writeAreas(doc *bytes.Buffer, areas [][]rules.Rule) {
	doc.WriteString("\n## Areas\n\n| Area | Errors | Warnings | Notes |\n|---|--:|--:|--:|\n")
	for _, area := range areas {
		var n [model.Error + 1]int
		for _, r := range area {
			n[r.Severity]++
		}
		fmt.Fprintf(doc, "| [%s](#%[1]s) | %d | %d | %d |\n", catalog.Area(area[0].ID), n[model.Error], n[model.Warning], n[model.Note])
	}
}

func writeRule(doc *bytes.Buffer, r *rules.Rule, e example.Example) {
	escape := markdownEscaper.Replace
	fmt.Fprintf(doc, "\n### %s\n\n**%s**%s. Source: %s. Basis: %s.\n\n%s\n", r.ID, r.Severity, scope(r), escape(r.Source), r.Basis, escape(r.Why))
	if r.Except != "" {
		fmt.Fprintf(doc, "\n**Exceptions.** %s\n", escape(r.Except))
	}
	doc.WriteString("\n```diff\n")
	for _, line := range format(compare(e, false), func(s side) string { return string(s) }) {
		doc.WriteString(inert.String(line) + "\n")
	}
	doc.WriteString("```\n")
}
