package mask

import (
	"cmp"
	"encoding/hex"
	"html"
	"slices"
	"strings"
	"unicode/utf8"
)

// maxLayers is how many layers of escaping are undone, as for a URI in the header
// of a URI in XML.
const maxLayers = 4

// find returns the secrets of a text, in order and apart, whether they and their
// names are plain or escaped.
func find(text string) []span {
	spans := findPlain(text)
	var origin []int32
	for range maxLayers {
		inner, places := unescape(text)
		if len(inner) == len(text) {
			break
		}
		if origin != nil {
			for i, place := range places {
				places[i] = origin[place]
			}
		}
		text, origin = inner, places
		for _, s := range findPlain(text) {
			spans = append(spans, span{int(origin[s.start]), int(origin[s.end])})
		}
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	merged := spans[:0]
	for _, s := range spans {
		if n := len(merged); n > 0 && s.start <= merged[n-1].end {
			merged[n-1].end = max(merged[n-1].end, s.end)
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}

// unescape undoes one layer. It also returns where each byte of the result, and
// its end, stood in text.
func unescape(text string) (string, []int32) {
	if !strings.ContainsAny(text, `%&\`) {
		return text, nil
	}
	plain, places := make([]byte, 0, len(text)), make([]int32, 0, len(text)+1)
	for at := 0; at < len(text); {
		c, size := unescapeFirst(text[at:])
		plain, places = append(plain, c), append(places, int32(at))
		at += size
	}
	return string(plain), append(places, int32(len(text)))
}

// unescapeFirst reads a percent escape, an XML reference, a quoted pair or a plain byte.
func unescapeFirst(text string) (c byte, size int) {
	const longestReference = 12
	switch {
	case text[0] == '%' && len(text) >= 3:
		var b [1]byte
		if _, err := hex.Decode(b[:], []byte(text[1:3])); err == nil {
			return b[0], 3
		}
	case text[0] == '&':
		size = strings.IndexByte(text[:min(longestReference, len(text))], ';') + 1
		if plain := html.UnescapeString(text[:size]); len(plain) == 1 && plain[0] < utf8.RuneSelf {
			return plain[0], size
		}
	case text[0] == '\\' && len(text) >= 2 && text[1] >= ' ':
		return text[1], 2
	}
	return text[0], 1
}
