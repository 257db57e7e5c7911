package resourcelists_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	rl "github.com/pocwire/pocwire/resourcelists"
)

const root = `<resource-lists xmlns="` + rl.Namespace + `" xmlns:c="` + rl.CopyControlNamespace + `" xmlns:e="urn:e"`

func inList(members string) string { return root + "><list>" + members + "</list></resource-lists>" }

func parse(t testing.TB, text string) *rl.Document {
	t.Helper()
	doc := new(rl.Document)
	if err := doc.Parse([]byte(text)); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return doc
}

// Each document has one fault, whose span stands between « and ».
var faulty = map[rl.ErrorKind][]string{
	rl.ErrSyntax:  {root + `><list><entry uri="a"><entry uri="b"></«list»>`, "«»"},
	rl.ErrPrefix:  {inList(`<entry uri="a" «cp»:count="1"/>`)},
	rl.ErrUTF8:    {inList("<entry uri='«\xe9»'/>")},
	rl.ErrDTD:     {"«<!DOCTYPE» x>" + inList("")},
	rl.ErrDepth:   {root + ">" + strings.Repeat("<list>", 63) + "<«list»>"},
	rl.ErrCharset: {`<?xml version="1.0" encoding="«x-none»"?>` + inList("")},
	rl.ErrRoot:    {`<«resource-list» xmlns="` + rl.Namespace + `"/>`},
	rl.ErrNamespace: {`<«resource-lists»><list><entry uri="a"/></list></resource-lists>`, `<«resource-lists» xmlns="urn:x"><list/></resource-lists>`,
		`<r:resource-lists xmlns:r="` + rl.Namespace + `"><«list»><entry uri="a"/></list></r:resource-lists>`},
	rl.ErrEncoding: {`<?xml version="1.0" encoding="«ISO-8859-1»"?>` + inList("<entry uri='\xe9'/>")},
	rl.ErrVersion:  {`<?xml version="«1.1»"?>` + inList("")},
	rl.ErrElement: {inList(`<«Entry» uri="a"><x/></Entry>`), inList(`<entry uri="a"><«list»/></entry>`), inList(`<display-name>a<«e:b»/></display-name>`),
		root + `><«entry» uri="a"/><entry uri="b"/></resource-lists>`, root + `><«e:x»/></resource-lists>`},
	rl.ErrOrder: {inList(`<entry uri="a"/><«display-name»/>`), inList(`<display-name/><«display-name»/>`), inList(`<e:x/><«entry» uri="a"/><entry uri="b"/>`)},
	rl.ErrText:  {inList(` «sip:a» `), inList(`<entry uri="a">«Ana»</entry>`)},
	rl.ErrAttribute: {inList(`<entry uri="a" «name»="b"/>`), root + ` «e:a»=""/>`, inList(`<display-name «lang»="en"/>`),
		inList(`<entry uri="a" xmlns:r="` + rl.Namespace + `" «r:x»=""/>`)},
	rl.ErrUnqualified: {inList(`<entry uri="a" «copyControl»="to"/>`), inList(`<entry uri="a" «count»="1"/>`)},
	rl.ErrNoURI:       {inList(`<«entry»/>`), inList(`<entry «URI»="a"/>`), inList(`<«entry-ref»/>`), inList(`<«external»/>`)},
	rl.ErrDuplicate:   {inList(`<entry uri="a"/><list><entry uri="a"/></list><entry uri="«&#97;»"/>`), inList(`<list name="a"/><list name="«a»"/>`)},
	rl.ErrCopyControl: {inList(`<entry uri="a" c:copyControl="«TO»"/>`), inList(`<entry uri="a" c:copyControl="« to»"/>`)},
	rl.ErrAnonymize:   {inList(`<entry uri="a" c:anonymize="«yes»"/>`)},
	rl.ErrCount:       {inList(`<entry uri="a" c:count="«-1»"/>`), inList(`<entry uri="a" c:count="«»"/>`), inList(`<entry uri="a" c:count="«1.0»"/>`)},
}

func unmark(marked string) (data []byte, at rl.Span) {
	before, rest, _ := strings.Cut(marked, "«")
	inside, after, _ := strings.Cut(rest, "»")
	return []byte(before + inside + after), rl.Span{Offset: len(before), Length: len(inside)}
}

func TestFaults(t *testing.T) {
	var doc rl.Document
	for kind, texts := range faulty {
		for _, marked := range texts {
			data, at := unmark(marked)
			if err := doc.Parse(data); (err != nil) != (kind <= rl.ErrRoot) || !errors.Is(doc.Validate(), kind) {
				t.Errorf("%s: Parse gives %v and Validate %v", marked, err, doc.Validate())
			}
			if got := slices.Collect(doc.Errors()); len(got) != 1 || got[0].Offset != at.Offset || got[0].Length != at.Length {
				t.Errorf("%s: got %v", marked, got)
			}
			if doc.String() != string(data) {
				t.Errorf("%s: round trip gives %s", marked, &doc)
			}
		}
	}
}

func TestLegalLookAlikes(t *testing.T) {
	for _, text := range []string{
		root + "/>", inList(""),
		root + ` xmlns:s="http://www.w3.org/2001/XMLSchema-instance" s:schemaLocation="a b"/>`,
		inList(`<entry uri="a"/><entry uri="A"/><entry-ref ref="a"/><list name="a"/><list/><list/>`),
		inList(strings.Repeat(`<entry uri="`+rl.AnonymousURI+`"/>`, 2)),
		inList(`<entry uri="a" c:anonymize=" 0 " c:count="-0" e:count="x"/><e:x><entry/>text</e:x>`),
	} {
		if err := parse(t, text).Validate(); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestValuesAndSpans(t *testing.T) {
	const tag = `<entry uri=" a&amp;b " c:anonymize="1" c:count="+99999999999" c:copycontrol="to" e:count="1">`
	text := inList(tag + `<display-name xml:lang="sv"> Å </display-name></entry>`)
	it := parse(t, text).Items[1]
	if !it.URI.Equal("a&b") || !it.Anonymize || it.Count != math.MaxUint32 || it.CopyControl != 0 || !it.DisplayName.Equal(" Å ") || !it.Language.Equal("sv") {
		t.Errorf("got %+v", it)
	}
	if text[it.Tag.Offset:][:it.Tag.Length] != tag || text[it.URISpan.Offset:][:it.URISpan.Length] != " a&amp;b " {
		t.Errorf("got the spans %v and %v", it.Tag, it.URISpan)
	}
	if !it.Attributes[0].ResemblesCopyControl() || it.Attributes[1].ResemblesCopyControl() {
		t.Errorf("misjudged %v", it.Attributes)
	}
}

func TestEditKeepsExtensions(t *testing.T) {
	data := []byte(inList(`<entry uri="a" e:x="1"><e:y><display-name/></e:y></entry><e:z/>`))
	var doc rl.Document
	if err := doc.Parse(data); err != nil {
		t.Fatal(err)
	}
	doc.Items[1].Attributes[0].Value = rl.Text("2")
	clone := doc.Clone()
	clear(data)
	again := parse(t, clone.String())
	entry, want := again.Items[1], `<e:y xmlns:e="urn:e" xmlns="`+rl.Namespace+`"><display-name/></e:y>`
	if a := entry.Attributes[0]; !a.Space.Equal("urn:e") || !a.Value.Equal("2") || !entry.Extensions[0].XML.Equal(want) ||
		!again.Items[0].Extensions[0].Local.Equal("z") || again.Validate() != nil {
		t.Errorf("got %s", again)
	}
}

func TestAppendRefuses(t *testing.T) {
	extension := func(xml string) []rl.Extension { return []rl.Extension{{XML: rl.Text(xml)}} }
	attribute := func(space, local string) []rl.Attribute {
		return []rl.Attribute{{Space: rl.Text(space), Local: rl.Text(local)}}
	}
	for kind, edits := range map[rl.ErrorKind][]func(*rl.Item){
		rl.ErrNoURI:       {func(it *rl.Item) { it.URI = nil }},
		rl.ErrDuplicate:   {func(it *rl.Item) { it.URI = rl.Text("a") }},
		rl.ErrCopyControl: {func(it *rl.Item) { it.CopyControl = 4 }},
		rl.ErrElement:     {func(it *rl.Item) { it.Depth = 2 }, func(it *rl.Item) { it.Depth = 0 }},
		rl.ErrAttribute:   {func(it *rl.Item) { it.Attributes = attribute("", "x") }},
		rl.ErrDepth:       {func(it *rl.Item) { it.Extensions = extension(strings.Repeat("<x xmlns='u'>", 62)) }},
		rl.ErrValue: {
			func(it *rl.Item) { it.Kind = 4 },
			func(it *rl.Item) { it.DisplayName = rl.Text("\x00") },
			func(it *rl.Item) { it.URI = rl.Text("\xe9") },
			func(it *rl.Item) { it.Attributes = attribute("u", `a="" b`) },
			func(it *rl.Item) { it.Attributes = attribute(rl.CopyControlNamespace, "count") },
			func(it *rl.Item) { it.Attributes = slices.Repeat(attribute("u", "a"), 2) },
			func(it *rl.Item) { it.Extensions = extension(`</entry><entry uri="c">`) },
			func(it *rl.Item) { it.Extensions = extension(`<x/>`) },
			func(it *rl.Item) { it.Extensions = extension(`<?xml version="1.0"?><x xmlns="u"/>`) },
		},
	} {
		for i, edit := range edits {
			var doc rl.Document
			doc.Add("a", rl.To)
			edit(doc.Add("b", rl.To))
			var e rl.Error
			if out, err := doc.Append([]byte("kept")); !errors.As(err, &e) || e.Kind != kind || e.Item != 3 || string(out) != "kept" {
				t.Errorf("%v, case %d: got %s, %v", kind, i, out, err)
			}
		}
	}
}

func entries(doc *rl.Document) (lines []string) {
	for e := range doc.Entries() {
		lines = append(lines, fmt.Sprintf("%s %v %d%s", e.URI, e.CopyControl, e.Count, e.DisplayName))
	}
	return lines
}

func TestHistory(t *testing.T) {
	list := parse(t, inList(`<entry uri="raised" c:copyControl="cc"/><entry uri="unmarked"/><entry uri="me" c:anonymize="1"/>
		<entry uri="shy" c:copyControl="to"><display-name>Shy</display-name></entry>
		<entry uri="typo" c:copyControl="cc" c:anonymize="yes"/><entry uri="plain" c:copyControl="cc" anonymize="true"/>
		<entry uri="`+rl.AnonymousURI+`" c:copyControl="cc" c:count="3"/><external anchor="x" c:copyControl="to"/>
		<list><entry uri="raised" c:copyControl="to"/><entry uri="shy" c:copyControl="cc" c:anonymize="1"/></list>`))
	var history rl.Document
	list.History(&history, "me")
	want := []string{"raised to 0", rl.AnonymousURI + " to 1", rl.AnonymousURI + " cc 5", "me bcc 0"}
	if got := entries(parse(t, history.String())); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if list.History(list, "me"); !slices.Equal(entries(list), want) {
		t.Errorf("in place: got %q", entries(list))
	}
}

func TestHistoryOfRFC5364(t *testing.T) {
	read := func(name string) *rl.Document {
		return parse(t, string(testenv.ReadFile(t, testenv.Shared(t, "samples/xml/rfc5364-recipient-"+name)[0])))
	}
	var history rl.Document
	read("list.xml").History(&history, "")
	if got, want := entries(&history), entries(read("history.xml")); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSamples(t *testing.T) {
	for _, path := range testenv.Shared(t, "samples/xml/*.x[ms][ld]") {
		var doc rl.Document
		data := testenv.ReadFile(t, path)
		err := doc.Parse(data)
		if strings.Contains(path, "rls-services") || filepath.Ext(path) == ".xsd" {
			if !errors.Is(err, rl.ErrRoot) && !errors.Is(err, rl.ErrDTD) {
				t.Errorf("%s is no resource list, but gives %v", path, err)
			}
		} else if out, _ := doc.Append(nil); doc.Validate() != nil || !bytes.Equal(out, data) || len(entries(&doc)) == 0 {
			t.Errorf("%s: %v", path, doc.Validate())
		}
	}
}

func TestNoAllocations(t *testing.T) {
	inputs := [][]byte{[]byte(inList(`<entry uri="a&amp;" c:copyControl="to" e:x=""><display-name>&lt;</display-name><e:y/></entry>`))}
	for kind, texts := range faulty {
		if data, _ := unmark(texts[0]); kind != rl.ErrCharset && kind != rl.ErrEncoding {
			inputs = append(inputs, data)
		}
	}
	var doc, history rl.Document
	var out []byte
	for _, data := range inputs {
		failures := 0
		allocations := testing.AllocsPerRun(5, func() {
			if doc.Parse(data) != nil || doc.Validate() != nil {
				failures++
			}
			for e := range doc.Errors() {
				failures += e.Length
			}
			out, _ = doc.Append(out[:0])
			doc.BeginListWith(rl.Heading{Name: "new", DisplayName: "New", Language: "en"})
			doc.Add("sip:new@example.com", rl.Cc)
			out, _ = doc.Append(out[:0])
			doc.History(&history, "")
			out, _ = history.Append(out[:0])
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", data, allocations)
		}
	}
}
