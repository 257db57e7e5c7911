package config

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules/catalog"
)

// Releases are those that can be assumed.
var Releases = []string{"1.0", "2.0", "2.1"}

// CheckSelector returns an error, with a suggestion, unless name is a rule or an area.
func CheckSelector(name string) error {
	names := catalog.Selectors()
	if slices.Contains(names, name) {
		return nil
	}
	if meant := suggest(name, names); meant != "" {
		return fmt.Errorf("no rule or area is named %q; did you mean %q?", name, meant)
	}
	return fmt.Errorf("no rule or area is named %q; 'poclint rules' lists them", name)
}

// suggest tries another area, a near miss, and then the name that shares most words with it.
func suggest(word string, names []string) (meant string) {
	word = strings.TrimRight(strings.ToLower(word), "/*")
	if slices.Contains(names, word) {
		return word
	}
	if i := slices.IndexFunc(names, func(name string) bool { return path.Base(name) == path.Base(word) }); i >= 0 {
		return names[i]
	}
	if meant := spelling.Meant([]byte(word), names...); meant != "" {
		return meant
	}
	split := func(s string) []string {
		return strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune("/-_ ", r) })
	}
	typed, best := split(word), 0.5
	for _, name := range names {
		parts, shared := split(name), 0
		for _, part := range parts {
			if slices.Contains(typed, part) {
				shared++
			}
		}
		if share := float64(shared) / float64(max(len(parts), len(typed))); share > best {
			meant, best = name, share
		}
	}
	return meant
}

// Enabled reports whether a rule is chosen.
func (c *Config) Enabled(id string) bool { return catalog.Chosen(id, c.Select, c.Ignore) }

// Engine returns the choices that the engine acts on.
func (c *Config) Engine() engine.Options {
	options := engine.Options{Enabled: c.Enabled, Strict: c.Strict, Recover: true}
	if c.Release != "" {
		options.Release = (c.Release[0]-'0')*10 + c.Release[2] - '0'
	}
	if len(c.Severities) == 0 {
		return options
	}
	options.Severities = map[string]model.Severity{}
	for _, rule := range catalog.All() {
		if severity, err := model.ParseSeverity(cmp.Or(c.Severities[rule.ID], c.Severities[catalog.Area(rule.ID)])); err == nil {
			options.Severities[rule.ID] = severity
		}
	}
	return options
}

// AssumeRelease returns a sink that gives c's release to the sessions that name none.
func (c *Config) AssumeRelease(next model.Sink) model.Sink {
	sink := next
	if c.Release != "" && next.Session != nil {
		sink.Session = func(s model.Session) {
			s.Release = cmp.Or(s.Release, c.Release)
			next.Session(s)
		}
	}
	return sink
}
