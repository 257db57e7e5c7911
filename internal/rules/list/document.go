package list

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	onList   = rules.On{Part: decode.ResourceList}
	onFaulty = rules.On{Part: decode.ResourceList, Faulty: true}
)

// documentRules are about the XML, wherever it is found.
var documentRules = []rules.Rule{{
	ID: "list/not-well-formed", Severity: rules.Error, Source: "RFC 4826 3.1",
	Why:    "A resource list must be well-formed XML, with each prefix declared. A parser stops at the first fault, so nobody on the list is reached.",
	Except: "No XML declaration; a body that a wrong Content-Length cut short.",
	On:     onFaulty, Check: rules.PartCheck(faults("the resource list is not well-formed XML", resourcelists.ErrSyntax, resourcelists.ErrPrefix)),
}, {
	ID: "list/not-utf8", Severity: rules.Error, Source: "RFC 4826 3.1",
	Why: "A resource list must be encoded in UTF-8, and receivers need read nothing else.",
	On:  onFaulty, Check: rules.PartCheck(faults("wrong encoding in the resource list", resourcelists.ErrUTF8, resourcelists.ErrEncoding, resourcelists.ErrCharset)),
}, {
	ID: "list/wrong-xml-version", Severity: rules.Error, Source: "RFC 4826 3.1",
	Why: "A resource list must be XML 1.0. Many parsers refuse any other version.",
	On:  onFaulty, Check: rules.PartCheck(faults("wrong version in the resource list", resourcelists.ErrVersion)),
}, {
	ID: "list/wrong-root", Severity: rules.Error, Source: "RFC 4826 3.1, 3.2",
	Why:    "Receivers know the elements by namespace and name. Under another root, or in another namespace, they find no entries.",
	Except: "Any prefix for the namespace.",
	On:     onFaulty, Check: rules.PartCheck(faults("not a resource list", resourcelists.ErrRoot, resourcelists.ErrNamespace)),
}, {
	ID: "list/unexpected-content", Severity: rules.Error, Source: "RFC 4826 3.1, 3.2",
	Why:    "A resource list must be valid by its schema, which fixes the elements, their order and their attributes.",
	Except: "Elements and attributes of other namespaces; an empty list.",
	On:     onFaulty,
	Check: rules.PartCheck(faults("the resource list breaks its XML schema",
		resourcelists.ErrElement, resourcelists.ErrOrder, resourcelists.ErrText, resourcelists.ErrAttribute)),
}, {
	ID: "list/entry-without-uri", Severity: rules.Error, Source: "RFC 4826 3.1",
	Why: "An entry names its resource in the uri attribute, as entry-ref does in ref and external in anchor. Without it the element names nobody.",
	On:  onFaulty, Check: rules.PartCheck(faults("incomplete member of the resource list", resourcelists.ErrNoURI)),
}, {
	ID: "list/duplicate-entry", Severity: rules.Warning, Tolerated: true, Source: "RFC 4826 3.1, 3.4.5",
	Why:    "Within one list, each URI and each name of a nested list must be unique. A server that sends requests to a list drops the duplicates, but one that stores lists refuses it.",
	Except: "The same URI in another list; the same URI in another case; the anonymous URI, which stands for several people.",
	On:     onFaulty, Check: rules.PartCheck(faults("duplicate in the resource list", resourcelists.ErrDuplicate)),
}, {
	ID: "list/invalid-copy-control", Severity: rules.Error, Source: "RFC 5364 5",
	Why:    "The copy-control attributes decide who is disclosed to whom, and each has a closed set of values, in lower case.",
	Except: "1 and 0 as booleans.",
	On:     onFaulty, Check: rules.PartCheck(faults("invalid copy control value", resourcelists.ErrCopyControl, resourcelists.ErrAnonymize, resourcelists.ErrCount)),
}, {
	ID: "list/copy-control-without-prefix", Severity: rules.Error, Source: "RFC 5364 5; RFC 4826 3.2",
	Why: "An attribute without a prefix is in no namespace, whatever the default. The schema forbids it, and a server that reads on ignores it.",
	On:  onFaulty, Check: rules.PartCheck(faults("unqualified copy control attribute", resourcelists.ErrUnqualified)),
}, {
	ID: "list/misspelt-copy-control", Severity: rules.Warning, Source: "RFC 5364 4, 5",
	Why:    "With a slip in its name or its namespace, a copy-control attribute is a foreign extension and is ignored. A user who asked to be anonymous is then disclosed.",
	Except: "Attributes of other vocabularies.",
	On:     onList, Check: rules.PartCheck(misspeltCopyControl),
}, {
	ID: "list/invalid-uri", Severity: rules.Warning, Source: "RFC 4826 3.1; RFC 3261 25.1",
	Why:    "The server sends a request to each entry's URI. It cannot do that for one that lacks a scheme or breaks the grammar.",
	Except: "URIs of any scheme.",
	On:     onList, Check: rules.PartCheck(invalidURIs),
}}

// faults returns a check that reports these kinds in the codec's words.
func faults(what string, kinds ...resourcelists.ErrorKind) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		for _, e := range c.Part.ListFaults {
			if !slices.Contains(kinds, e.Kind) {
				continue
			}
			expected := cmp.Or(e.Detail, e.Kind.Error())
			if span := c.Part.Span(e.Offset, e.Length); len(span) > 0 {
				c.Report(span, "%s at %q: %s", what, span, expected)
			} else {
				c.Report(span, "%s: %s", what, expected)
			}
		}
	}
}

var copyControlNames = []string{"copyControl", "anonymize", "count"}

func misspeltCopyControl(c *rules.PartContext) {
	p := c.Part
	for i := range p.List.Items {
		for _, a := range p.List.Items[i].Attributes {
			switch {
			case len(a.Space) == 0 || a.Space.Equal(resourcelists.Namespace): // the schema forbids these
			case a.Space.Equal(resourcelists.CopyControlNamespace):
				c.Report(spanOf(p, a.Span), "the copy control namespace has no attribute %q: expected copyControl, anonymize or count%s",
					a.Local, spelling.Hint(a.Local, copyControlNames...))
			case a.ResemblesCopyControl() || spelling.Meant(a.Space, resourcelists.CopyControlNamespace) != "":
				c.Report(spanOf(p, a.Span), "attribute %q is in the namespace %q, where it has no effect: expected %s",
					a.Local, a.Space, resourcelists.CopyControlNamespace)
				return // one declaration is at fault for all
			}
		}
	}
}

func invalidURIs(c *rules.PartContext) {
	for entry := range c.Part.List.Entries() {
		var uri sipmsg.URI
		if entry.URI != nil && uri.Parse(entry.URI) != nil {
			c.Report(spanOf(c.Part, entry.URISpan), "list entry with the invalid uri %q: %s", entry.URI, cause(uri.Parse(entry.URI)))
		}
	}
}

// cause returns the words of a codec's error without its place.
func cause(err error) string { return errors.Unwrap(err).Error() }
