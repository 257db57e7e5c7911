package lint

import "github.com/pocwire/pocwire/internal/rules/catalog"

// Rule describes one check.
type Rule struct {
	// ID is "area/what-is-wrong", and never changes.
	ID string
	// Severity is the default. A finding that the capture cannot prove is at most
	// a warning.
	Severity Severity
	Source   string
	// Why says what is required, and what breaks otherwise.
	Why string
	// Basis is the kind of evidence that the rule rests on, such as [BasisRFC].
	Basis string
	// StrictSeverity takes the place of Severity with [Options.Strict].
	StrictSeverity Severity
}

// Rules returns all rules, sorted by ID. Later releases add to them.
func Rules() []Rule {
	var list []Rule
	for _, r := range catalog.All() {
		list = append(list, Rule{
			ID: r.ID, Severity: Severity(r.Severity), StrictSeverity: Severity(r.StrictSeverity()),
			Source: r.Source, Why: r.Why, Basis: r.Basis.String(),
		})
	}
	return list
}
