// Package spelling finds the name that a misspelt word was meant to be.
package spelling

import "strings"

// Meant returns the name that word is a near miss of, or "" if it is one of the
// names or resembles none. Case is ignored. A near miss is one slip away, or two
// from a name of ten letters or more; a slip adds, drops or changes a letter, or
// swaps two neighbours.
func Meant(word []byte, names ...string) string {
	meant, best := "", 3
	for _, name := range names {
		allowed := 1
		if len(name) >= 10 {
			allowed = 2
		}
		if len(word) > len(name)+allowed || len(word) < len(name)-allowed {
			continue
		}
		switch d := distance(word, name, allowed); {
		case d == 0:
			return ""
		case d <= allowed && d < best:
			meant, best = name, d
		}
	}
	return meant
}

// distance counts the slips between word and name, but gives up above limit.
func distance(word []byte, name string, limit int) int {
	for len(word) > 0 && len(name) > 0 && same(word[0], name[0]) {
		word, name = word[1:], name[1:]
	}
	if len(word) == 0 || len(name) == 0 {
		return len(word) + len(name)
	}
	if limit == 0 {
		return 1
	}
	rest := min(distance(word[1:], name[1:], limit-1), distance(word[1:], name, limit-1), distance(word, name[1:], limit-1))
	if len(word) > 1 && len(name) > 1 && same(word[0], name[1]) && same(word[1], name[0]) {
		rest = min(rest, distance(word[2:], name[2:], limit-1))
	}
	return 1 + rest
}

func same(a, b byte) bool { return a == b || a^b == 0x20 && (a|0x20)-'a' < 26 }

// Hint returns `; did you mean "name"?` for a near miss, and otherwise "".
func Hint(word []byte, names ...string) string {
	if meant := Meant(word, names...); meant != "" {
		return `; did you mean "` + meant + `"?`
	}
	return ""
}

// HintExact is Hint for names whose letter case matters.
func HintExact(word string, names []string) string {
	for _, name := range names {
		if strings.EqualFold(word, name) {
			return `; did you mean "` + name + `"?`
		}
	}
	return Hint([]byte(word), names...)
}
