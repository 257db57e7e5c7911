package catalog

import "github.com/pocwire/pocwire/internal/rules"

// Caveat returns a sentence for a rule that rests on less than a normative text, or else "".
func Caveat(r *rules.Rule) string {
	switch r.Basis {
	case rules.CallFlows:
		return "This rule rests on informative call flows, not on normative text."
	case rules.Dissector:
		return "This rule rests on the layouts that Wireshark decodes, not on the OMA text."
	case rules.Recall:
		return "This rule rests on recalled OMA behaviour that was not verified against its text."
	}
	return ""
}
