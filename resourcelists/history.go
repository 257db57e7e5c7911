package resourcelists

import "math"

// History makes dst the recipient-list-history of the recipient list d, as RFC
// 5364 4 prescribes: one flat list with the "to" entries and then the "cc" entries.
// Blind entries are left out, and the anonymized ones of each level become a single
// [AnonymousURI] with a count.
//
// If recipient is the URI of a blind entry, that one stays, so that its user
// learns not to reply to all. Pass "" for a history that suits every recipient.
//
// URIs are compared as exact strings. One that repeats appears once, at its
// highest level, and is hidden if any of its entries asks for that, even by a
// misspelt attribute. References to other documents are not resolved, and are left
// out. Dst holds views of d's texts. It may be d itself, which allocates.
func (d *Document) History(dst *Document, recipient string) {
	if dst == d {
		d = d.Clone()
	}
	dst.Reset()
	dst.Items = append(dst.Items, Item{Kind: List})
	merged := dst.mergeRecipients(d)
	for level := To; level <= Bcc; level++ {
		hidden, anyHidden := uint64(0), false
		for i := range merged {
			switch it := &merged[i]; {
			case it.CopyControl != level:
			case level == Bcc && (recipient == "" || !it.URI.Equal(recipient)):
			case level != Bcc && it.Anonymize:
				hidden, anyHidden = hidden+uint64(it.Count), true
			default:
				dst.Items = append(dst.Items, Item{
					Depth: 1, URI: it.URI, CopyControl: level, DisplayName: it.DisplayName, Language: it.Language,
				})
			}
		}
		if anyHidden {
			anonymous := dst.Add(AnonymousURI, level)
			anonymous.Count, anonymous.HasCount = uint32(min(hidden, math.MaxUint32)), true
		}
	}
}

// mergeRecipients returns the distinct entries of list, with their effective
// level, anonymity and count. They live in the store that only Parse would use.
func (d *Document) mergeRecipients(list *Document) []Item {
	merged := d.parsed.items
	d.index.reset(len(list.Items))
	for entry := range list.Entries() {
		if len(entry.URI) == 0 {
			continue
		}
		merged = append(merged, *entry)
		last := len(merged) - 1
		it := &merged[last]
		it.CopyControl, it.Anonymize = it.CopyControl.Effective(), it.wantsAnonymity()
		if !it.statesCount() {
			it.Count = 1
		}
		if it.URI.Equal(AnonymousURI) {
			continue // each stands for other people
		}
		if i := d.index.first(merged, last, 0); i != last {
			if it.CopyControl < merged[i].CopyControl {
				merged[i].CopyControl, merged[i].DisplayName, merged[i].Language = it.CopyControl, it.DisplayName, it.Language
			}
			merged[i].Anonymize = merged[i].Anonymize || it.Anonymize
			merged = merged[:last]
		}
	}
	d.parsed.items = merged[:0]
	return merged
}

// wantsAnonymity errs on the side of hiding: a disclosure cannot be undone.
func (it *Item) wantsAnonymity() bool {
	for _, a := range it.Attributes {
		if (a.Local.EqualFold("anonymize") || a.Local.EqualFold("anonymise")) && !a.Value.Equal("false") && !a.Value.Equal("0") {
			return true
		}
	}
	return it.Anonymize || it.badAnonymize || it.URI.Equal(AnonymousURI)
}
