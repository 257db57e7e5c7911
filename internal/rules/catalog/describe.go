package catalog

import (
	"strings"

	"github.com/pocwire/pocwire/internal/rules"
)

// Caveat returns a sentence for a rule that rests on less than a normative text, or else "".
func Caveat(r *rules.Rule) string {
	switch r.Basis {
	case rules.CallFlows:
		return "This rule rests on informative call flows, not on normative text."
	case rules.Dissector:
		return "This rule rests on the layouts that Wireshark decodes, not on the OMA text."
	case rules.Recall:
		return "This rule rests on recalled OMA behaviour that was not verified against its text."
	case rules.Evidence:
		return "This rule rests on evidence that the call is broken, not on a clause."
	case rules.Implementations:
		return "This rule rests on what implementations agree on, not on normative text."
	}
	return ""
}

// Page returns the path of an area's page below docs/.
func Page(area string) string { return "rules/" + area + ".md" }

// Anchor returns the one that GitHub gives a heading which is this rule's ID.
func Anchor(id string) string { return strings.Replace(id, "/", "", 1) }
