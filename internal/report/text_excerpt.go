package report

import (
	"fmt"
	"strings"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
)

func (t *text) showExcerpt(f *model.Finding) {
	if f.Excerpt.Text == "" {
		return
	}
	gutter := fmt.Sprintf("%5d | ", f.Line)
	before, fault, after := split(&f.Excerpt)
	if t.Width > 0 {
		before, fault, after = fit(before, fault, after, max(t.Width-len(gutter)-1, 30))
	}
	t.printf("%s%s%s%s\n", t.paint(faint, gutter), before, t.paint(severityStyles[f.Severity], fault), after)
	if f.Length > 0 || f.Offset > 0 {
		t.printf("%s%*s%s\n", t.paint(faint, fmt.Sprintf("%*s", len(gutter), "| ")), inert.Width(before), "",
			t.paint(severityStyles[f.Severity], strings.Repeat("^", max(inert.Width(fault), 1))))
	}
}

// fit shortens a line around its fault, since a wrapped line loses its underline.
func fit(before, fault, after string, width int) (string, string, string) {
	if inert.Width(before+fault+after) <= width {
		return before, fault, after
	}
	room := max(width-inert.Width(fault)-min(inert.Width(after), width/4), width/4)
	if inert.Width(before) > room {
		runes := []rune(before)
		for inert.Width(string(runes)) >= room {
			runes = runes[1:]
		}
		before = "…" + string(runes)
	}
	fault = clip(fault, width-inert.Width(before))
	return before, fault, clip(after, width-inert.Width(before+fault))
}

func clip(s string, width int) string {
	if inert.Width(s) <= width {
		return s
	}
	if width < 1 {
		return ""
	}
	runes := []rune(s)
	for inert.Width(string(runes)) >= width {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}
