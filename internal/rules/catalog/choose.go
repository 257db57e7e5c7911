package catalog

import (
	"slices"
	"strings"
)

// Area returns the part of a rule's ID before the slash.
func Area(id string) string {
	area, _, _ := strings.Cut(id, "/")
	return area
}

// Selectors returns all areas, each followed by its rules.
func Selectors() (names []string) {
	area := ""
	for _, rule := range All() {
		if Area(rule.ID) != area {
			area = Area(rule.ID)
			names = append(names, area)
		}
		names = append(names, rule.ID)
	}
	return names
}

// Chosen reports whether a rule runs, given the selected and the ignored rules and
// areas. Naming the rule outranks naming its area, and between equals, ignoring wins.
func Chosen(id string, selected, ignored []string) bool {
	for _, name := range []string{id, Area(id)} {
		if out := slices.Contains(ignored, name); out || slices.Contains(selected, name) {
			return !out
		}
	}
	return len(selected) == 0
}
