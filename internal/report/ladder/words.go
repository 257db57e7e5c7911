package ladder

import (
	"fmt"
	"slices"
	"strings"
)

// spell puts value into format, unless it is empty.
func spell(format, value string) string {
	if value == "" {
		return ""
	}
	return fmt.Sprintf(format, value)
}

func enumerate(items []string) string {
	var shown []string
	for _, item := range items[:min(len(items), maxListed)] {
		shown = append(shown, clip(item, 200))
	}
	if len(items) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(items)-maxListed)
	}
	return strings.Join(shown, ", ")
}

// present returns the texts that are not empty.
func present(texts ...string) []string {
	return slices.DeleteFunc(texts, func(s string) bool { return s == "" })
}

// clip shortens s to n characters and an ellipsis.
func clip(s string, n int) string {
	for i := range s {
		if n--; n < 0 {
			return s[:i] + "..."
		}
	}
	return s
}
