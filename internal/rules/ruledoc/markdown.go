package ruledoc

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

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
| error | The capture proves a breach of the grammar or a MUST, and a conforming receiver may refuse, misroute or misread the message. |
| warning | The message breaks a SHOULD, or a MUST in a way that receivers tolerate, or departs from a push-to-talk profile. Or the call is evidently broken though no clause is, or something is missing that packet loss could explain. |
| note | It is legal or harmless, but worth knowing: a later RFC changed it, working stacks do it as a matter of course, or the capture has gaps. |

With [` + "`--strict`" + `](cli.md#severities), every proven breach of the grammar or a MUST is an error,
whether or not receivers tolerate it. Each rule that this changes says so. Some errors have a
harmless form, which their entry names: it is a warning, and an error with ` + "`--strict`" + `.

## Areas

| Area | Errors | Warnings | Notes |
|---|--:|--:|--:|
`

const areaIntroduction = generated + `# Rules: %s

The [index of all rules](../rules.md) says what each severity and basis means.

Each example is also the rule's test, and is abridged here. A line marked ` + "`-`" + ` is only in the
failing form, and a line marked ` + "`+`" + ` only in the passing one. An exception is
tested too, and shows how it differs from ordinary traffic.

| Rule | Severity | With --strict | Basis |
|---|---|---|---|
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
		fmt.Fprintf(&doc, "| [%s](#%s) | %s | %s | %s |\n", r.ID, catalog.Anchor(r.ID), r.Severity, r.StrictSeverity(), r.Basis)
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
	writeDiff(doc, compare(e.Failing, e.Passing, false))
	for _, exception := range e.Exceptions {
		fmt.Fprintf(doc, "\nException: %s.\n", escape(exception.What))
		writeDiff(doc, compareException(exception, false))
	}
}

func writeDiff(doc *bytes.Buffer, rows []row) {
	fmt.Fprintf(doc, "\n```diff\n%s\n```\n", strings.Join(diff(rows), "\n"))
}
