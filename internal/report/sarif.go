package report

import (
	"bufio"
	"cmp"
	"fmt"
	"hash/fnv"
	"io"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/base/spool"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules/catalog"
)

const (
	sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
	homePage    = "https://github.com/pocwire/pocwire"
)

// sarif writes its results, and then describes the rules that they name.
type sarif struct {
	Options
	w           *bufio.Writer
	o           object
	paths, uris []string

	results gravest
	// streamed counts the results written at once, as they are with All.
	streamed    int
	ruleIndex   map[string]int
	rules       []string
	notices     spool.Buffer
	noticeCount int
	failed      bool
}

// NewSARIF returns a report in SARIF 2.1.0. Unless o.All is set, it has the gravest
// results first, and no more of them than GitHub accepts.
func NewSARIF(w io.Writer, o Options) Report {
	s := &sarif{Options: o, w: buffered(w), ruleIndex: map[string]int{}, results: gravest{limit: maxResults}}
	write(s.w, []byte(`{"$schema":"`+sarifSchema+`","version":"2.1.0","runs":[{"columnKind":"unicodeCodePoints",`+"\n"+`"results":[`))
	return s
}

func (s *sarif) Begin(paths []string) model.Sink {
	s.paths, s.uris = paths, make([]string, len(paths))
	for i, path := range paths {
		s.uris[i] = fileURI(path)
	}
	return model.Sink{Finding: s.result}
}

func fileURI(path string) string {
	u := url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	if filepath.IsAbs(path) {
		u.Scheme, u.Path = "file", "/"+strings.TrimPrefix(u.Path, "/")
	}
	return u.String()
}

func (s *sarif) result(f model.Finding) {
	if !s.All && !s.results.wants(f.Severity) {
		return
	}
	index, known := s.ruleIndex[f.Rule]
	if !known {
		index = len(s.rules)
		s.ruleIndex[f.Rule], s.rules = index, append(s.rules, f.Rule)
	}
	o := &s.o
	if s.All {
		o.element(s.streamed)
		s.streamed++
	} else {
		o.element(1)
	}
	o.text("ruleId", f.Rule)
	o.number("ruleIndex", index)
	o.text("level", f.Severity.String())
	s.say("message", f.Message+" ("+faultPosition(&f)+", "+s.message(f.Title, &f.Place)+"; "+f.Source+")")
	o.open("locations", '[')
	o.open("", '{')
	_, fault, _ := cut(&f.Excerpt)
	s.locate(&f.Place, f.Line, f.Column, utf8.RuneCountInString(fault))
	o.close('}')
	o.close(']')
	if f.FileLine == 0 {
		o.open("partialFingerprints", '{')
		o.text("primaryLocationLineHash", s.fingerprint(&f))
		o.close('}')
	}
	if len(f.Related) > 0 {
		o.open("relatedLocations", '[')
		for i := range f.Related {
			r := &f.Related[i]
			o.open("", '{')
			o.number("id", i+1)
			s.say("message", s.related(r, s.paths, f.Input))
			s.locate(&r.Place, r.FileLine, 1, 0)
			o.close('}')
		}
		o.close(']')
	}
	o.close('}')
	if s.All {
		write(s.w, o.b)
	} else {
		s.results.add(f.Severity, o.b)
	}
}

// fingerprint tells the faults of a capture apart, as its lines cannot, and is the
// same for a fault that recurs in the next capture.
func (s *sarif) fingerprint(f *model.Finding) string {
	hash := fnv.New64a()
	fmt.Fprintf(hash, "%s\n%s\n%s\n%s", f.Rule, cmp.Or(s.name(f.Src), f.Src.Addr().String()), f.Title, f.Field)
	return strconv.FormatUint(hash.Sum64(), 16) + ":1"
}

// locate gives a capture's first line as the region, since viewers want one, and
// its frame as a logical location.
func (s *sarif) locate(p *model.Place, line, column, width int) {
	o := &s.o
	if p.FileLine == 0 {
		line, column, width = 1, 1, 0
		o.open("logicalLocations", '[')
		o.open("", '{')
		o.text("name", "frame "+strconv.Itoa(p.Frame))
		o.close('}')
		o.close(']')
	}
	o.open("physicalLocation", '{')
	s.artifact(p.Input)
	o.open("region", '{')
	o.number("startLine", max(line, 1))
	o.number("startColumn", max(column, 1))
	o.number("endLine", max(line, 1))
	o.number("endColumn", max(column, 1)+width)
	o.close('}')
	o.close('}')
}

func (s *sarif) artifact(input int) {
	s.o.open("artifactLocation", '{')
	s.o.text("uri", s.uris[input])
	s.o.close('}')
}

// say writes a message, with nothing in it that SARIF takes for a placeholder or
// a link.
func (s *sarif) say(key, words string) {
	s.o.open(key, '{')
	s.o.text("text", sarifEscaper.Replace(words))
	s.o.close('}')
}

var sarifEscaper = strings.NewReplacer("{", "{{", "}", "}}", "](", "] (")

func (s *sarif) End(inputs []model.Input) {
	for i := range inputs {
		in := &inputs[i]
		if in.Err != nil {
			s.noticeOf(i, model.Error, in.Err.Error())
			continue
		}
		for _, g := range gaps(in) {
			s.noticeOf(i, model.Warning, g.String())
		}
	}
}

// beginNotice leaves the notice open in s.o. One that is an error fails the run.
func (s *sarif) beginNotice(level model.Severity, words string) {
	s.o.element(s.noticeCount)
	s.noticeCount++
	s.failed = s.failed || level == model.Error
	s.o.text("level", level.String())
	s.say("message", words)
}

func (s *sarif) notice(level model.Severity, words string) {
	s.beginNotice(level, words)
	s.notices.Add(append(s.o.b, '}'))
}

func (s *sarif) noticeOf(input int, level model.Severity, words string) {
	s.beginNotice(level, s.paths[input]+": "+words)
	o := &s.o
	o.open("locations", '[')
	o.open("", '{')
	o.open("physicalLocation", '{')
	s.artifact(input)
	s.notices.Add(append(o.b, "}}]}"...))
}

func (s *sarif) Close() error {
	if err := s.unmatched(); err != nil {
		s.notice(model.Error, err.Error())
	}
	if n := s.results.offered - maxResults; n > 0 {
		s.notice(model.Warning, fmt.Sprintf("left out the least grave %s, since GitHub accepts only %d; --all includes them", phrase.Count(n, "finding"), maxResults))
	}
	err := s.results.drain(s.w)
	write(s.w, []byte("],\n"+`"invocations":[{"executionSuccessful":`+strconv.FormatBool(!s.failed)+`,"toolExecutionNotifications":[`))
	err = cmp.Or(err, s.notices.Drain(s.w))
	s.o.b = []byte("]}],\n" + `"tool":{"driver":{`)
	s.o.text("name", "poclint")
	s.o.optional("version", s.Version)
	s.o.text("informationUri", homePage)
	s.o.open("rules", '[')
	write(s.w, s.o.b)
	for i, id := range s.rules {
		s.o.element(i)
		s.describeRule(id)
		write(s.w, append(s.o.b, '}'))
	}
	write(s.w, []byte("]}}}]}\n"))
	return cmp.Or(err, s.w.Flush())
}

func (s *sarif) describeRule(id string) {
	s.o.text("id", id)
	rule := catalog.Find(id)
	if rule == nil {
		return
	}
	area, fault, _ := strings.Cut(id, "/")
	s.say("shortDescription", area+": "+strings.ReplaceAll(fault, "-", " "))
	s.say("fullDescription", rule.Why)
	s.say("help", rule.Why+labelled(" Exceptions: ", rule.Except, "")+" Source: "+rule.Source+". For examples, run: poclint explain "+id)
	s.o.text("helpUri", homePage+"/blob/main/docs/"+catalog.Page(area)+"#"+catalog.Anchor(id))
	s.o.open("defaultConfiguration", '{')
	s.o.text("level", rule.Severity.String())
	s.o.close('}')
}
