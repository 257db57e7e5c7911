package ruledoc

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// index is the path of the page that lists the areas.
const index = "rules.md"

const generated = `<!-- Generated from the rules by "go generate ./internal/rules/ruledoc". Do not edit. -->` + "\n\n"

const introduction = generated + `# Rules

poclint has %d rules, on one page for each [area](#areas).
` + "`poclint explain RULE`" + ` prints a rule's entry offline, and
[cli.md](cli.md#choosing-rules) shows how to select, ignore or regrade rules.

| Severity | Meaning |
|---|---|
| error | Breaks the grammar or a MUST, and the capture proves it. |
| warning | Breaks a SHOULD, cannot mean what its sender intended, departs from the PoC profile, or lacks something that packet loss could explain. |
| note | Legal, but worth knowing. |

## Areas

| Area | Errors | Warnings | Notes |
|---|--:|--:|--:|
`

const areaIntroduction = generated + `# Rules: %s

The [index of all rules](../rules.md) says what each severity and basis means.

Each example is also the rule's test, and is abridged here. A line marked ` + "`-`" + ` is only in the
failing form, and a line marked ` + "`+`" + ` only in the passing one.

| Rule | Severity | Basis |
|---|---|---|
`

var markdownEscaper = strings.NewReplacer(`\`, `\\`, "<", `\<`, "*", `\*`, "_", `\_`, "[", `\[`, "&", `\&`, "~", `\~`)

// Markdown returns the index and the page of each area, by their paths below docs/.
func Markdown() (map[string][]byte, error) {
	library, err := example.Load(rules.Examples)
	if err != nil {
		return nil, err
	}
	areas := map[string][]rules.Rule{}
	for _, r := range catalog.All() {
		name := catalog.Area(r.ID)
		areas[name] = append(areas[name], r)
	}
	pages := map[string][]byte{index: indexPage(areas)}
	for name, area := range areas {
		pages[catalog.Page(name)] = areaPage(name, area, library)
	}
	return pages, nil
}

// Leftovers returns the files in the areas' folder below docs that are none of pages.
func Leftovers(docs fs.FS, pages map[string][]byte) ([]string, error) {
	files, err := fs.Glob(docs, catalog.Page("*"))
	return slices.DeleteFunc(files, func(name string) bool { return pages[name] != nil }), err
}

func indexPage(areas map[string][]rules.Rule) []byte {
	var doc bytes.Buffer
	fmt.Fprintf(&doc, introduction, len(catalog.All()))
	var byBasis [len(bases)]int
	for _, name := range slices.Sorted(maps.Keys(areas)) {
		var n [model.Error + 1]int
		doc.WriteString("| ")
		for _, r := range areas[name] {
			n[r.Severity]++
			byBasis[r.Basis]++
			// The SARIF files of the first release link to these.
			fmt.Fprintf(&doc, `<a id="%s"></a>`, catalog.Anchor(r.ID))
		}
		fmt.Fprintf(&doc, "[%s](%s) | %d | %d | %d |\n", name, catalog.Page(name), n[model.Error], n[model.Warning], n[model.Note])
	}
	doc.WriteString("\n## What the rules rest on\n\n| Basis | Rules | Rests on |\n|---|--:|---|\n")
	for basis, meaning := range bases {
		fmt.Fprintf(&doc, "| %s | %d | %s |\n", rules.Basis(basis), byBasis[basis], meaning)
	}
	return doc.Bytes()
}

func areaPage(name string, area []rules.Rule, library *example.Library) []byte {
	var doc bytes.Buffer
	fmt.Fprintf(&doc, areaIntroduction, name)
	for _, r := range area {
		fmt.Fprintf(&doc, "| [%s](#%s) | %s | %s |\n", r.ID, catalog.Anchor(r.ID), r.Severity, r.Basis)
	}
	for i := range area {
		writeRule(&doc, &area[i], library.Examples[area[i].ID])
	}
	return doc.Bytes()
}

func writeRule(doc *bytes.Buffer, r *rules.Rule, e example.Example) {
	escape := markdownEscaper.Replace
	fmt.Fprintf(doc, "\n## %s\n\n**%s**%s. Source: %s. Basis: %s.\n\n%s\n", r.ID, r.Severity, scope(r), escape(r.Source), r.Basis, escape(r.Why))
	if r.Except != "" {
		fmt.Fprintf(doc, "\n**Exceptions.** %s\n", escape(r.Except))
	}
	doc.WriteString("\n```diff\n")
	for _, line := range format(compare(e, false), func(s side) string { return string(s) }) {
		doc.WriteString(inert.String(line) + "\n")
	}
	doc.WriteString("```\n")
}
