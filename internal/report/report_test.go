package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"runtime"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/config/schema"
	"github.com/pocwire/pocwire/internal/model"
)

type format func(io.Writer, Options) Report

var formats = map[string]format{"text": NewText, "json": NewJSON, "sarif": NewSARIF, "junit": NewJUnit}

func place(frame int) model.Place {
	return model.Place{
		Frame: frame, Time: time.Unix(1_800_000_000, 0),
		Src: netip.MustParseAddrPort("192.0.2.10:5060"), Dst: netip.MustParseAddrPort("[2001:db8::30]:5060"),
	}
}

func finding(frame int, s model.Severity) model.Finding {
	return model.Finding{
		Rule: "dialog/ack-cseq-differs", Severity: s, Source: "RFC 3261 13.2.2.4", Message: fmt.Sprintf("the ACK has CSeq %d here", frame),
		Place: place(frame), Title: "ACK", Line: 6, Column: 7, Offset: 200, Length: 3, Field: "CSeq",
		Excerpt: model.Excerpt{Text: "CSeq: 811 ACK", Start: 6, End: 9},
	}
}

// session has words in each of its texts.
func session(words string) model.Session {
	return model.Session{
		First: place(1), End: place(1).Time, Calls: []model.Call{{ID: words}}, Release: words, Type: model.SessionType(words), Setup: model.Setup(words), AnswerMode: model.AnswerMode(words),
		AnswerState: model.AnswerState(words), Flow: words, Outcome: model.Outcome(words), Status: 486, SetupTime: time.Second, GrantTimes: []time.Duration{time.Millisecond},
		Parties: []model.Party{{URI: words, Name: words, Role: model.PartyRole(words)}}, BurstsOmitted: 1,
		Bursts: []model.Burst{{Talker: words, First: place(2), End: place(2).Time, Ending: model.Ending(words)}},
	}
}

var readWell = model.Input{Path: "a.pcap", Stats: model.Stats{Format: "pcap", Frames: 9}, SIPMessages: 9}

func render(t *testing.T, f format, o Options, in model.Input, fill func(model.Sink)) string {
	t.Helper()
	var out bytes.Buffer
	if err := run(f(&out, o), in, fill); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func run(r Report, in model.Input, fill func(model.Sink)) error {
	sink := r.Begin([]string{in.Path})
	if sink.Session == nil {
		sink.Session = func(model.Session) {}
	}
	fill(sink)
	r.End([]model.Input{in})
	return r.Close()
}

func only(findings ...model.Finding) func(model.Sink) {
	return func(sink model.Sink) {
		for _, f := range findings {
			sink.Finding(f)
		}
	}
}

func expect(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in\n%s", phrase, text)
		}
	}
}

const hostile = "<b>&amp;</script><!--]]>\"'\\{0}[a](b)\x1b[2J\x1b]0;x\a\x9b\u009b\u202e\u2066\u2028\ufffe\x00\x08\x7f\xff\xc3\r\n::error::é界"

// everything gives a report the hostile text in each place that can hold it.
func everything(t *testing.T, f format) string {
	o := Options{
		Version: hostile, Config: hostile, Names: func(netip.AddrPort) string { return hostile }, FailOn: model.Error, Width: 80,
		Baselined: func() int { return 1 }, Unmatched: func() error { return errors.New("no message matches") },
	}
	in := model.Input{Path: hostile, SIPMessages: 1, Bodies: 1, Err: errors.New(hostile), Stats: model.Stats{
		Format: hostile, Start: place(1).Time, End: place(1).Time,
		Skipped: map[model.Skip]int{model.SkipEncrypted: 1}, Details: map[model.Skip]string{model.SkipEncrypted: hostile},
	}}
	return render(t, f, o, in, func(sink model.Sink) {
		for at := range len(hostile) {
			f := finding(1, model.Error)
			f.Message, f.Title, f.Field, f.Call.ID, f.FileLine = hostile, hostile, hostile[at:], hostile, at%2
			f.Excerpt = model.Excerpt{Text: hostile, Start: at, End: at + 3}
			f.Related = []model.Related{{Note: hostile, Title: hostile, Place: f.Place}}
			sink.Finding(f)
		}
		sink.Session(session(hostile))
	})
}

func isInert(text string) bool {
	return utf8.ValidString(text) && !strings.Contains(text, "\n::error") &&
		!strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) })
}

func TestHostileTextStaysInert(t *testing.T) {
	for name, f := range formats {
		out := everything(t, f)
		if !isInert(out) || !strings.Contains(out, "é界") || name != "text" && strings.Contains(out, "</script>") {
			t.Errorf("%s: %q", name, out)
		}
		if name != "json" && name != "sarif" {
			continue
		}
		for decoder := json.NewDecoder(strings.NewReader(out)); ; {
			token, err := decoder.Token()
			if text, _ := token.(string); !isInert(text) {
				t.Errorf("%s: the string %q is not inert once decoded", name, text)
			}
			if err != nil {
				break
			}
		}
		if !json.Valid([]byte(out)) {
			t.Errorf("%s is not well-formed:\n%s", name, out)
		}
	}
}

func TestJSONFitsItsSchemaAndTheSchemaNamesEveryMember(t *testing.T) {
	s, err := schema.Report.Compile()
	if err != nil {
		t.Fatal(err)
	}
	text, _ := schema.Report.Text()
	for _, out := range []string{everything(t, NewJSON), render(t, NewJSON, Options{}, readWell, only())} {
		var document, described map[string]any
		if err := errors.Join(json.Unmarshal([]byte(out), &document), json.Unmarshal(text, &described), s.Validate(document)); err != nil {
			t.Fatalf("%#v", err)
		}
		expectDescribed(t, "", document, described)
	}
}

func expectDescribed(t *testing.T, path string, value any, s map[string]any) {
	switch value := value.(type) {
	case []any:
		for _, element := range value {
			expectDescribed(t, path, element, s["items"].(map[string]any))
		}
	case map[string]any:
		properties, _ := s["properties"].(map[string]any)
		for key, member := range value {
			if described, ok := properties[key].(map[string]any); ok {
				expectDescribed(t, path+"/"+key, member, described)
			} else if s["additionalProperties"] == nil {
				t.Errorf("the schema lacks %s/%s", path, key)
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAnErrorInWritingIsReturned(t *testing.T) {
	for name, f := range formats {
		if err := run(f(fullDisk{}, Options{}), readWell, only(finding(1, model.Error))); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestMemoryDoesNotFollowTheInput(t *testing.T) {
	const results, most = 30000, 5 << 20
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for name, f := range formats {
		before, s := heap(), session("words")
		err := run(f(io.Discard, Options{}), readWell, func(sink model.Sink) {
			for i := range results {
				f := finding(i, model.Error)
				f.Src = netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), 5060)
				sink.Finding(f)
				sink.Session(s)
			}
			if held := heap() - before; held > most {
				t.Errorf("%s holds %d bytes", name, held)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func BenchmarkFinding(b *testing.B) {
	for name, f := range formats {
		b.Run(name, func(b *testing.B) {
			sink, found := f(io.Discard, Options{All: name == "sarif"}).Begin([]string{"a.pcap"}), finding(1, model.Error)
			for b.Loop() {
				sink.Finding(found)
			}
		})
	}
}
