package resourcelists_test

import (
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	rl "github.com/pocwire/pocwire/resourcelists"
)

// list is what encoding/xml reads of a list, or of the root.
type list struct {
	Name    string  `xml:"name,attr"`
	Entries []entry `xml:"urn:ietf:params:xml:ns:resource-lists entry"`
	Lists   []list  `xml:"urn:ietf:params:xml:ns:resource-lists list"`
}

type entry struct {
	URI         string `xml:"uri,attr"`
	CopyControl string `xml:"urn:ietf:params:xml:ns:copycontrol copyControl,attr"`
	Anonymize   bool   `xml:"urn:ietf:params:xml:ns:copycontrol anonymize,attr"`
	Count       uint32 `xml:"urn:ietf:params:xml:ns:copycontrol count,attr"`
	DisplayName string `xml:"urn:ietf:params:xml:ns:resource-lists display-name"`
}

// nest turns the items at one depth into a list.
func nest(items []rl.Item, depth int) (l list) {
	for i := 0; i < len(items) && items[i].Depth >= depth; i++ {
		switch it := items[i]; {
		case it.Depth > depth:
		case it.Kind == rl.List:
			l.Lists = append(l.Lists, nest(items[i+1:], depth+1))
			l.Lists[len(l.Lists)-1].Name = it.Name.String()
		case it.Kind == rl.Entry:
			l.Entries = append(l.Entries, entry{it.URI.String(), it.CopyControl.String(), it.Anonymize, it.Count, it.DisplayName.String()})
		}
	}
	return l
}

// generator writes valid documents in many spellings.
type generator struct {
	*rand.Rand
	serial int
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) attribute(name, value string) string {
	quote := g.pick(`"`, `'`)
	return g.pick(" ", "\r\n\t") + name + g.pick("=", " = ") + quote + value + quote
}

func (g *generator) unique() string {
	g.serial++
	return fmt.Sprint("sip:", g.pick("a", "&amp;", "&#x41;", "山", "&quot;>", "&#9;"), g.serial)
}

func (g *generator) element(name, attributes, content string) string {
	prefix := g.pick("", "r", "p")
	if prefix != "" {
		name, attributes = prefix+":"+name, attributes+g.attribute("xmlns:"+prefix, rl.Namespace)
	} else {
		attributes = g.attribute("xmlns", rl.Namespace) + attributes
	}
	if content == "" && g.IntN(2) == 0 {
		return "<" + name + attributes + "/>"
	}
	return "<" + name + attributes + ">" + content + "</" + name + g.pick(">", " >")
}

func (g *generator) list(depth int) string {
	content := ""
	for range g.IntN(5) {
		content += g.pick("", "\r\n", "<!-- <entry/> -->", "<?p?>")
		if depth < 3 && g.IntN(3) == 0 {
			content += g.list(depth + 1)
			continue
		}
		name := g.element("display-name", "", g.pick("", "A\r\nB", "<![CDATA[<&>]]>&lt;", "a<!---->b&#13;"))
		content += g.element("entry", g.attribute("uri", g.unique())+g.attribute("c:copyControl", g.pick("to", "cc", "bcc"))+
			g.pick("", g.attribute("c:anonymize", g.pick("true", "0", "1")), g.attribute("c:count", "07"), ` e:count="x"`), g.pick("", name))
	}
	return g.element("list", g.attribute("name", g.unique()), content+g.pick("", `<e:entry e:a=""><e:list/></e:entry>`))
}

func TestAgreesWithEncodingXML(t *testing.T) {
	g := generator{Rand: rand.New(rand.NewPCG(5, 6))}
	for range 300 {
		text := g.pick("", "\uFEFF", `<?xml version="1.0"?>`) +
			g.element("resource-lists", ` xmlns:e="urn:e" xmlns:c="`+rl.CopyControlNamespace+`"`, g.list(0)+g.list(0))
		doc := parse(t, text)
		if doc.String() != text || doc.Validate() != nil {
			t.Fatalf("%s: %v", text, doc.Validate())
		}
		built := rl.Document{Items: doc.Items}
		for _, written := range []string{text, built.String()} {
			var want list
			if err := xml.Unmarshal([]byte(written), &want); err != nil || !reflect.DeepEqual(nest(doc.Items, 0), want) {
				t.Fatalf("%s: we read %v, encoding/xml reads %v (%v)", written, nest(doc.Items, 0), want, err)
			}
		}
	}
}

func BenchmarkTenRecipients(b *testing.B) {
	var doc rl.Document
	for i := range 10 {
		doc.Add(fmt.Sprintf("sip:PoC-User%d@networkb.example", i), rl.To)
	}
	data := []byte(doc.String())
	b.Run("append", func(b *testing.B) {
		for b.Loop() {
			data, _ = doc.Append(data[:0])
		}
	})
	b.Run("parse", func(b *testing.B) {
		for b.Loop() {
			_ = doc.Parse(data)
		}
	})
	b.Run("encoding-xml", func(b *testing.B) {
		for b.Loop() {
			_ = xml.Unmarshal(data, new(list))
		}
	})
}

// BenchmarkScale shows that the speed per byte holds as a document grows.
func BenchmarkScale(b *testing.B) {
	for _, shape := range []struct{ name, before, part, after string }{
		{"entries", "", `<entry uri="%d"/>`, ""},
		{"attributes", "<list", ` e:a%d=""`, "/>"},
		{"namespaces", "<list", ` xmlns:p%[1]d="%[1]d" p%[1]d:a=""`, "/>"},
	} {
		for _, n := range []int{2000, 20000} {
			var parts strings.Builder
			for i := range n {
				fmt.Fprintf(&parts, shape.part, i)
			}
			data := []byte(inList(shape.before + parts.String() + shape.after))
			b.Run(fmt.Sprint(shape.name, "-", n), func(b *testing.B) {
				doc := parse(b, string(data))
				b.SetBytes(int64(len(data)))
				for b.Loop() {
					_ = doc.Parse(data)
				}
			})
		}
	}
}
