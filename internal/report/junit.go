package report

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
)

// maxCaseFindings is how many findings one test case quotes.
const maxCaseFindings = 20

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Time     int         `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    int           `xml:"time,attr"`
	Skipped *junitProblem `xml:"skipped"`
	Error   *junitProblem `xml:"error"`
	Failure *junitProblem `xml:"failure"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr"`
	Text    string `xml:",chardata"`
}

// problem has its words twice, since some CI systems show only the message and
// others only the text.
func problem(kind, words string) *junitProblem {
	words = inert.String(words)
	return &junitProblem{words, kind, words}
}

// ruleCase gathers the findings of one rule in one input.
type ruleCase struct {
	count    int
	severity model.Severity
	// message is that of the first finding with that severity.
	message string
	text    strings.Builder
}

type junit struct {
	Options
	w     *bufio.Writer
	err   error
	paths []string
	cases []map[string]*ruleCase
}

// NewJUnit returns a report in JUnit XML, with a suite for each input and a test
// for each rule that found something. A test fails at o.FailOn and above.
func NewJUnit(w io.Writer, o Options) Report {
	j := &junit{Options: o, w: buffered(w)}
	write(j.w, []byte(xml.Header+`<testsuites name="poclint">`+"\n"))
	return j
}

func (j *junit) Begin(paths []string) model.Sink {
	j.paths, j.cases = paths, make([]map[string]*ruleCase, len(paths))
	for i := range j.cases {
		j.cases[i] = map[string]*ruleCase{}
	}
	return model.Sink{Finding: j.finding}
}

func (j *junit) finding(f model.Finding) {
	c := j.cases[f.Input][f.Rule]
	if c == nil {
		c = &ruleCase{}
		j.cases[f.Input][f.Rule] = c
	}
	if f.Severity > c.severity {
		c.severity, c.message = f.Severity, inert.String(faultPosition(&f)+": "+f.Message)
	}
	c.count++
	if c.count > maxCaseFindings {
		return
	}
	line := func(indent, words string) {
		if words != "" {
			c.text.WriteString(indent + inert.String(words) + "\n")
		}
	}
	line("", fmt.Sprintf("%s: %s: %s (%s)", faultPosition(&f), f.Severity, f.Message, f.Source))
	line("  ", j.message(f.Title, &f.Place))
	line("  | ", f.Excerpt.Text)
	for i := range f.Related {
		line("  ", j.related(&f.Related[i], j.paths, f.Input))
	}
}

func (j *junit) End(inputs []model.Input) {
	for i := range inputs {
		j.encode(j.suite(&inputs[i], j.cases[i]))
	}
}

func (j *junit) encode(suite junitSuite) {
	encoder := xml.NewEncoder(j.w)
	encoder.Indent("  ", "  ")
	j.err = cmp.Or(j.err, encoder.Encode(suite))
	write(j.w, []byte("\n"))
}

func (j *junit) suite(in *model.Input, cases map[string]*ruleCase) junitSuite {
	suite := junitSuite{Name: inert.String(in.Path)}
	add := func(c junitCase) {
		// Jenkins takes what stands before a class's last dot for its package.
		c.Class = "poclint." + strings.ReplaceAll(suite.Name, ".", "_")
		suite.Cases = append(suite.Cases, c)
		suite.Tests++
	}
	if in.Err != nil {
		add(junitCase{Name: "input", Error: problem("input", in.Err.Error())})
		suite.Errors++
	} else {
		add(junitCase{Name: "input", Output: "read " + inert.String(contents(in))})
	}
	for _, g := range gaps(in) {
		add(junitCase{Name: "skipped/" + g.skip.String(), Skipped: problem("skipped", g.String())})
		suite.Skipped++
	}
	for _, rule := range slices.Sorted(maps.Keys(cases)) {
		c := cases[rule]
		if c.count > maxCaseFindings {
			fmt.Fprintf(&c.text, "and %d more, which the JSON report lists\n", c.count-maxCaseFindings)
		}
		if j.FailOn == 0 || c.severity < j.FailOn {
			add(junitCase{Name: rule, Output: c.text.String()})
			continue
		}
		add(junitCase{Name: rule, Failure: &junitProblem{c.message, c.severity.String(), c.text.String()}})
		suite.Failures++
	}
	return suite
}

func (j *junit) Close() error {
	if err := j.unmatched(); err != nil {
		only := junitCase{Name: "filter", Class: "poclint.filter", Error: problem("filter", err.Error())}
		j.encode(junitSuite{Name: "filter", Tests: 1, Errors: 1, Cases: []junitCase{only}})
	}
	write(j.w, []byte("</testsuites>\n"))
	return cmp.Or(j.err, j.w.Flush())
}
