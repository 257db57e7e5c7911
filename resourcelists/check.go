package resourcelists

import "github.com/pocwire/pocwire/internal/base/xmlscan"

// check yields the faults of a document that was built or edited.
func (d *Document) check(yield func(Error) bool) {
	open, sound := 0, true
	for i := range d.Items {
		it := &d.Items[i]
		kind, detail := checkPlace(it, open)
		if kind == 0 {
			kind, detail = d.checkItem(it)
		}
		if kind != 0 {
			if sound = false; !yield(Error{Kind: kind, Item: i + 1, Detail: detail}) {
				return
			}
		}
		if open = it.Depth; it.Kind == List {
			open++
		}
	}
	if sound {
		d.index.duplicates(d.Items, func(i int) bool { return yield(Error{Kind: ErrDuplicate, Item: i + 1}) })
	}
}

// checkPlace judges an item's Depth, given how many lists are open before it.
func checkPlace(it *Item, open int) (ErrorKind, string) {
	level := it.Depth + 2 // the root is level 1
	switch {
	case it.Kind > List:
		return ErrValue, "expected a Kind from Entry to List"
	case it.Depth < 0 || it.Depth > open || it.Depth == 0 && it.Kind != List:
		return ErrElement, "expected a List before this item, with a Depth that is one less"
	case level > xmlscan.MaxDepth || level == xmlscan.MaxDepth && it.DisplayName != nil:
		return ErrDepth, ""
	}
	return 0, ""
}

func (d *Document) checkItem(it *Item) (ErrorKind, string) {
	switch {
	case it.Kind != List && len(it.URI) == 0:
		return ErrNoURI, ""
	case it.CopyControl > Bcc:
		return ErrCopyControl, ""
	case !legal(it.key()) || !legal(it.DisplayName) || !legal(it.Language):
		return ErrValue, "expected UTF-8 text without the control characters that XML forbids"
	}
	for i := range it.Attributes {
		a := &it.Attributes[i]
		if kind := a.fault(); kind != 0 {
			return kind, ""
		}
		if !xmlscan.IsName(a.Local) {
			return ErrValue, "expected an attribute's Local to be a name without a colon"
		}
		if a.Space.Equal(CopyControlNamespace) && (a.Local.Equal("copyControl") || a.Local.Equal("anonymize") || a.Local.Equal("count")) {
			return ErrValue, "expected copyControl, anonymize and count in their own members, not in Attributes"
		}
	}
	if len(it.Attributes) > 0 {
		d.scratch = append(appendAttributes(append(d.scratch[:0], "<a"...), it.Attributes), "/>"...)
		if kind, detail := d.checkElement(0, false); kind != 0 {
			return kind, detail
		}
	}
	for i := range it.Extensions {
		d.scratch = it.Extensions[i].append(d.scratch[:0])
		if kind, detail := d.checkElement(it.Depth+2, true); kind != 0 {
			return kind, detail
		}
	}
	return 0, ""
}

// checkElement judges the element in scratch, which is to stand below outer others.
func (d *Document) checkElement(outer int, foreign bool) (ErrorKind, string) {
	const oneElement = "expected an extension to be one element of another namespace"
	s, end := &d.checker, 0
	for s.Reset(d.scratch); s.Next(); end = s.TagSpan.Offset + s.TagSpan.Length {
		if outer+s.Depth > xmlscan.MaxDepth {
			return ErrDepth, ""
		}
		if foreign && end == 0 && (s.TagSpan.Offset > 0 || len(s.Name.Space) == 0 || s.Name.Space.Equal(Namespace)) {
			return ErrValue, oneElement
		}
	}
	if e := s.Err(); e.Kind != 0 {
		return ErrValue, e.Detail
	}
	if end != len(d.scratch) || s.Declaration.UTF16 {
		return ErrValue, oneElement
	}
	return 0, ""
}

func legal(t Text) bool { return xmlscan.FirstIllegal(t) < 0 }
