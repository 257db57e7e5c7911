package ladder

import (
	"fmt"
	"slices"
	"strings"
)

// formatIfSet puts value into format, unless it is empty.
func formatIfSet(format, value string) string {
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

// nonEmpty returns the texts that are not empty.
func nonEmpty(texts ...string) []string {
	return slices.DeleteFunc(texts, func(s string) bool { return s == "" })
}

// clip shortens s to n characters and an ellipsis.
func clip(s string, n int) string {
	for i := range s {
		n--
		if n < 0 {
			return s[:i] + "..."
		}
	}
	return s
}
