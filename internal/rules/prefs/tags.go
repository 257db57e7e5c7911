package prefs

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

func checkTagsInURI(c *rules.MessageContext, contact *decode.FeatureSet) {
	for _, p := range contact.URIParams {
		if (p.Name[0] == '+' || header.OneOf(p.Name, "isfocus", "automata")) && p.IsFeature() {
			// Only the first is looked up, which keeps this linear.
			if !contact.Text.Has(string(p.Name)) {
				c.Report(p.Name, "the feature tag %s is inside the Contact URI; expected it after the closing >", p.Name)
			}
			return
		}
	}
}

func checkTagEncoding(c *rules.MessageContext, set *decode.FeatureSet) {
	id := set.Header
	for _, p := range set.Params {
		name, plus := cutFold(p.Name, "+")
		if _, global := cutFold(name, "g."); global {
			if !plus {
				c.Report(p.Name, "%s has %s, which is no feature tag without its plus sign; expected +%s", id, p.Name, p.Name)
			}
			continue
		}
		base, sipTree := cutFold(name, "sip.")
		switch {
		case !plus && !sipTree:
		case len(base) > 0 && base[0] != '+' && (sipmsg.Param{Name: base}).IsFeature():
			c.Report(p.Name, "%s has %s; expected the base feature tag %s, which takes no prefix", id, p.Name, base)
		case !plus:
			c.Report(p.Name, "%s has %s, which is no feature tag without its plus sign; expected +%s", id, p.Name, p.Name)
		}
	}
}

func cutFold(text sipmsg.Text, prefix string) (sipmsg.Text, bool) {
	if len(text) >= len(prefix) && text[:len(prefix)].EqualFold(prefix) {
		return text[len(prefix):], true
	}
	return text, false
}
