package jsonl

import (
	"slices"

	"github.com/pocwire/pocwire/resourcelists"
)

// Item is a list of a resource-lists document, or a member of one.
type Item struct {
	Kind        string         `json:"kind,omitempty"`
	URI         *Text          `json:"uri,omitempty"`
	Name        *Text          `json:"name,omitempty"`
	DisplayName *Text          `json:"display_name,omitempty"`
	Language    *Text          `json:"language,omitempty"`
	CopyControl string         `json:"copy_control,omitempty"`
	Anonymize   bool           `json:"anonymize,omitempty"`
	Count       *uint32        `json:"count,omitempty"`
	Attributes  []XMLAttribute `json:"attributes,omitempty"`
	Extensions  []Text         `json:"extensions,omitempty"`
	Items       []Item         `json:"items,omitempty"`
}

// XMLAttribute is an attribute that RFC 4826 and RFC 5364 do not define.
type XMLAttribute struct {
	Namespace Text `json:"namespace"`
	Name      Text `json:"name"`
	Value     Text `json:"value"`
}

var (
	itemKinds    = []string{resourcelists.Entry: "entry", resourcelists.EntryRef: "entry-ref", resourcelists.External: "external", resourcelists.List: "list"}
	copyControls = []string{resourcelists.To: "to", resourcelists.Cc: "cc", resourcelists.Bcc: "bcc"}
)

// readLists returns nil if data is no document, or has no list.
func readLists(data string) []Item {
	var doc resourcelists.Document
	if doc.Parse([]byte(data)) != nil {
		return nil
	}
	lists, _ := nest(doc.Items, 0)
	return lists
}

// nest takes from flat the items at the given depth, with their members.
func nest(flat []resourcelists.Item, depth int) (items []Item, rest []resourcelists.Item) {
	for len(flat) > 0 && flat[0].Depth >= depth {
		item := itemOf(&flat[0])
		item.Items, flat = nest(flat[1:], flat[0].Depth+1)
		items = append(items, item)
	}
	return items, flat
}

func itemOf(it *resourcelists.Item) Item {
	item := Item{Kind: itemKinds[it.Kind], URI: optionalText(it.URI), Name: optionalText(it.Name),
		DisplayName: optionalText(it.DisplayName), Language: optionalText(it.Language), Anonymize: it.Anonymize}
	if int(it.CopyControl) < len(copyControls) {
		item.CopyControl = copyControls[it.CopyControl]
	}
	if it.HasCount {
		item.Count = new(it.Count)
	}
	for _, a := range it.Attributes {
		item.Attributes = append(item.Attributes, XMLAttribute{Text(a.Space), Text(a.Local), Text(a.Value)})
	}
	for _, e := range it.Extensions {
		item.Extensions = append(item.Extensions, Text(e.XML))
	}
	return item
}

// listWriter flattens items into a document.
type listWriter struct {
	*writer
	doc resourcelists.Document
	// parsed has the extensions of the raw document, which know the namespace
	// declarations that they took from outside themselves.
	parsed map[Text]resourcelists.Extension
}

func (w *writer) lists(field string, b *Body) string {
	l := listWriter{writer: w, parsed: map[Text]resourcelists.Extension{}}
	if original := new(resourcelists.Document); b.Raw != nil && original.Parse(b.Raw.bytes()) == nil {
		for _, it := range original.Items {
			for _, e := range it.Extensions {
				l.parsed[Text(e.XML)] = e
			}
		}
	}
	l.add(field, b.Lists, 0)
	out, err := l.doc.Append(nil)
	if err != nil {
		w.refuse(field, "%v", err)
	}
	return string(out)
}

func (l *listWriter) add(field string, items []Item, depth int) {
	for i := range items {
		field, item := index(field, i), &items[i]
		it := resourcelists.Item{Kind: l.kindOf(field, item, depth), Depth: depth, URI: item.URI.bytes(), Name: item.Name.bytes(),
			DisplayName: item.DisplayName.bytes(), Language: item.Language.bytes(), Anonymize: item.Anonymize,
			CopyControl: resourcelists.CopyControl(slices.Index(copyControls, item.CopyControl))}
		if item.Count != nil {
			it.Count, it.HasCount = *item.Count, true
		}
		for _, a := range item.Attributes {
			it.Attributes = append(it.Attributes, resourcelists.Attribute{Space: a.Namespace.bytes(), Local: a.Name.bytes(), Value: a.Value.bytes()})
		}
		for _, xml := range item.Extensions {
			e := l.parsed[xml]
			e.XML = xml.bytes()
			it.Extensions = append(it.Extensions, e)
		}
		l.doc.Items = append(l.doc.Items, it)
		l.add(field+".items", item.Items, depth+1)
	}
}

// kindOf also refuses the fields that the kind has no place for.
func (l *listWriter) kindOf(field string, item *Item, depth int) resourcelists.Kind {
	kind := resourcelists.Entry
	if item.Kind != "" {
		kind = resourcelists.Kind(slices.Index(itemKinds, item.Kind))
	} else if depth == 0 || item.Items != nil {
		kind = resourcelists.List
	}
	switch isList := kind == resourcelists.List; {
	case isList && item.URI != nil:
		l.refuse(field+".uri", "a list has none; its members go in items")
	case !isList && item.URI == nil:
		l.refuse(field+".uri", "missing")
	case !isList && item.Name != nil:
		l.refuse(field+".name", "only a list has one; did you mean display_name?")
	case !isList && item.Items != nil:
		l.refuse(field+".items", "only a list has them")
	case item.Language != nil && item.DisplayName == nil:
		l.refuse(field+".language", "needs a display_name")
	}
	return kind
}
