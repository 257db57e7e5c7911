package prefs

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

// eachContact calls check for each Contact. A single one is already decoded.
func eachContact(c *rules.MessageContext, check func(c *rules.MessageContext, inURI, after sipmsg.Params)) {
	switch {
	case !c.Valid(sipmsg.HeaderContact):
	case c.ContactCount == 1:
		check(c, c.Contact.URI.Params, c.Contact.Params)
	default:
		var contact sipmsg.Address
		for list := c.SIP.List(sipmsg.HeaderContact); list.Next(&contact); {
			check(c, contact.URI.Params, contact.Params)
		}
	}
}

func checkTagsInURI(c *rules.MessageContext) {
	eachContact(c, func(c *rules.MessageContext, inURI, after sipmsg.Params) {
		for p := range inURI.All() {
			if (p.Name[0] == '+' || header.OneOf(p.Name, "isfocus", "automata")) && p.IsFeature() {
				// Only the first is looked up, which keeps this linear.
				if !after.Has(string(p.Name)) {
					c.Report(p.Name, "the feature tag %s is inside the Contact URI; expected it after the closing >", p.Name)
				}
				return
			}
		}
	})
}

func checkTagEncoding(c *rules.MessageContext) {
	eachContact(c, func(c *rules.MessageContext, _, after sipmsg.Params) { checkNames(c, sipmsg.HeaderContact, after) })
	if c.Has.Has(sipmsg.HeaderAcceptContact) || c.Has.Has(sipmsg.HeaderRejectContact) {
		checkPreferenceNames(c)
	}
}

var checkPreferenceNames = eachPreference(func(c *rules.MessageContext, id sipmsg.HeaderID, v sipmsg.Preference) {
	checkNames(c, id, v.Params)
})

func checkNames(c *rules.MessageContext, id sipmsg.HeaderID, params sipmsg.Params) {
	for p := range params.All() {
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
