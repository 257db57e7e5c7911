package ladder

import (
	"bufio"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// Mermaid refuses a diagram of more than 50,000 characters, so a longer
	// ladder goes on in another.
	maxDiagram      = 40_000
	participantCost = 150
	noteWidth       = 60
)

var (
	mermaidArrows = [...]string{Request: "->>", Response: "-->>", Floor: "-)", Media: "--)", Discrete: "-)", Absent: "--x"}
	// The tints are translucent, to suit light and dark themes.
	mermaidTints = [...]string{
		model.Note: "rgba(60,130,220,0.15)", model.Warning: "rgba(230,160,0,0.2)", model.Error: "rgba(220,50,50,0.2)",
	}
)

// verbatim has the facts that are not in our own words.
var verbatim = map[string]bool{"Parties": true, "Call-ID": true, "File": true}

// mermaid writes Markdown, since a Mermaid file holds only one diagram.
type mermaid struct{ out *bufio.Writer }

func (m mermaid) remark(text string) { fmt.Fprintf(m.out, "> %s\n\n", markdown(text)) }

func (m mermaid) ladder(l *Ladder, n numbering, facts []Fact) {
	fmt.Fprintf(m.out, "## %s\n\n", markdown(l.Title()))
	for _, fact := range facts {
		escape := markdown
		if verbatim[fact.Name] {
			escape = codeSpan
		}
		fmt.Fprintf(m.out, "- %s: %s\n", fact.Name, escape(fact.Value))
	}
	fmt.Fprintln(m.out)
	for _, note := range l.Notes {
		m.remark(note)
	}
	var body strings.Builder
	used := map[int]bool{}
	for i, a := range l.Arrows {
		writeMermaidArrow(&body, a, n)
		used[a.From], used[a.To] = true, true
		if body.Len()+participantCost*len(used) > maxDiagram || i == len(l.Arrows)-1 {
			m.diagram(l, used, body.String())
			body.Reset()
			clear(used)
		}
	}
}

func (m mermaid) diagram(l *Ladder, used map[int]bool, body string) {
	fmt.Fprint(m.out, "```mermaid\nsequenceDiagram\n")
	for _, i := range slices.Sorted(maps.Keys(used)) {
		fmt.Fprintf(m.out, "    participant P%d as %s\n", i+1, mermaidLines(l.Columns[i].Lines()))
	}
	fmt.Fprint(m.out, body, "```\n\n")
}

func writeMermaidArrow(w *strings.Builder, a *Arrow, n numbering) {
	worst := a.Worst()
	if worst != 0 {
		fmt.Fprintf(w, "    rect %s\n", mermaidTints[worst])
	}
	fmt.Fprintf(w, "    P%d%sP%d: [%s] %s\n", a.From+1, mermaidArrows[a.Kind], a.To+1, n.of(&a.Place), mermaidText(a.Caption()))
	for _, f := range n.findings(a) {
		lines := wrap(inert.String(f.String()), noteWidth)
		fmt.Fprintf(w, "    Note over P%d,P%d: %s\n", min(a.From, a.To)+1, max(a.From, a.To)+1, mermaidLines(lines))
	}
	if worst != 0 {
		fmt.Fprint(w, "    end\n")
	}
}

func mermaidLines(lines []string) string {
	for i, line := range lines {
		lines[i] = mermaidText(line)
	}
	return strings.Join(lines, "<br/>")
}

// mermaidText writes as an entity all punctuation but a harmless few.
func mermaidText(text string) string {
	var s strings.Builder
	for _, r := range inert.String(text) {
		if unicode.IsLetter(r) && r != 'ﬂ' || unicode.IsDigit(r) || strings.ContainsRune(" .,:-/()[]'=+?!@", r) {
			s.WriteRune(r)
		} else {
			fmt.Fprintf(&s, "#%d;", r)
		}
	}
	return mermaidKeywords.Replace(s.String())
}

// Before a colon Mermaid takes these words for a switch or for CSS, even in a text.
var mermaidKeywords = strings.NewReplacer("wrap:", "wrap#58;", "style", "#115;tyle", "classDef", "#99;lassDef")

// markdown escapes what could start markup, a link or HTML inside a line.
func markdown(text string) string {
	var s strings.Builder
	for _, r := range inert.String(text) {
		if strings.ContainsRune("\\`*_[]<>&#!|~$@", r) {
			s.WriteByte('\\')
		}
		s.WriteRune(r)
	}
	return s.String()
}

// codeSpan keeps a URI from becoming a link. No escape works inside a span, so
// what could end it or start a tag is written as invisible characters are.
func codeSpan(text string) string {
	return "`" + spanEscapes.Replace(inert.String(text)) + "`"
}

var spanEscapes = strings.NewReplacer("`", `\x60`, "<", `\x3c`)
