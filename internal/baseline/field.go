package baseline

import (
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/sipmsg"
)

// field names where in its message a fault lies: "Contact", "a=rtpmap", "m=audio"
// or an XML element. For something that is missing, it is the headers that the
// finding speaks of. It is "" where neither tells.
func field(f *result.Finding) string {
	if f.Length > 0 || f.Offset > 0 {
		if name := fieldOf(f.Excerpt.Text); name != "" || strings.HasPrefix(f.Excerpt.Text, "…") {
			return name
		}
	}
	var headers []string
	for word := range strings.FieldsSeq(f.Message) {
		word = strings.TrimRight(word, ",;:")
		if id := sipmsg.LookupHeader(word); id != sipmsg.HeaderOther && id.String() == word && !slices.Contains(headers, word) {
			headers = append(headers, word)
		}
	}
	return strings.Join(headers, " ")
}

func fieldOf(line string) string {
	name, rest := token(line)
	switch {
	case name == "":
		if element, isXML := strings.CutPrefix(strings.TrimSpace(line), "<"); isXML {
			name, _ = token(element)
		}
		return name
	case strings.HasPrefix(strings.TrimLeft(rest, " \t"), ":"):
		if id := sipmsg.LookupHeader(name); id != sipmsg.HeaderOther {
			return id.String()
		}
		return name
	case len(name) > 1 || !strings.HasPrefix(rest, "="):
		return ""
	case name == "a" || name == "m":
		kind, _ := token(rest[1:])
		return name + "=" + kind
	}
	return name + "="
}

func token(text string) (name, rest string) {
	rest = strings.TrimLeftFunc(text, func(r rune) bool {
		return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '-' || r == '_'
	})
	return text[:len(text)-len(rest)], rest
}
