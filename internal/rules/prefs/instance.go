package prefs

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	instanceTag = "+sip.instance"
	uuidPrefix  = "urn:uuid:"
	uuidForm    = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx"
)

var withContact = rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderContact)}

// instanceRules are about how a Contact names one device (RFC 5626, RFC 5627).
var instanceRules = []rules.Rule{{
	ID: "prefs/malformed-instance", Severity: rules.Warning, Tolerated: true, Source: "RFC 5626 4.1, 10",
	Why: "The instance ID is a URN in angle brackets and quotes. A registrar that cannot read it gives the device no GRUU, and does not replace its old binding.",
	On:  withContact, Echoed: true,
	Check: eachContact(func(c *rules.MessageContext, contact *decode.FeatureSet) {
		if value, ok := contact.Get(instanceTag); ok && !hasPrefix(instanceIn(value), "urn:") {
			c.Report(orElse(value, contact.Text), `%s is not a URN in angle brackets: expected %[1]s="<%s...>"`, instanceTag, uuidPrefix)
		}
	}),
}, {
	ID: "prefs/malformed-uuid", Severity: rules.Note, Source: "RFC 5626 4.1; RFC 5627 7",
	Why:    "A UUID has 32 hexadecimal digits in five groups. Most peers only compare an instance ID or a gr value as text, but one that parses it may refuse it.",
	Except: "Other kinds of URN, such as an IMEI, and any gr value that does not claim to be a UUID.",
	On:     withContact, Echoed: true,
	Check: eachContact(func(c *rules.MessageContext, contact *decode.FeatureSet) {
		const text = "%s has the malformed UUID %q: expected hexadecimal digits in the form " + uuidPrefix + uuidForm
		value, _ := contact.Get(instanceTag)
		if id := instanceIn(value); isMalformedUUID(id) {
			c.Report(id, text, instanceTag, id)
		} else if gr := gruuIn(contact); isMalformedUUID(gr) {
			c.Report(gr, text, "gr", gr)
		}
	}),
}, {
	ID: "prefs/gruu-of-another-instance", Severity: rules.Note, Source: "RFC 5627 4.4, A.1",
	Why:    "A public GRUU usually has the instance ID as its gr value. If the two are different UUIDs, the device may be using the GRUU of another, which then gets its requests.",
	Except: "Any letter case, and a gr value that is no UUID.",
	On:     withContact, Echoed: true,
	Check: eachContact(func(c *rules.MessageContext, contact *decode.FeatureSet) {
		if gr := gruuIn(contact); isUUID(gr) {
			value, _ := contact.Get(instanceTag)
			if id := instanceIn(value); isUUID(id) && !bytes.EqualFold(gr, id) {
				c.Report(gr, "gr is %s, but %s is %s: expected the same UUID", gr, instanceTag, id)
			}
		}
	}),
}, {
	ID: "prefs/gruu-outside-uri", Severity: rules.Warning, Source: "RFC 5627 7",
	Why:    "The gr parameter belongs to the URI. After the closing bracket, or without brackets, it is lost when the peer uses the URI, and requests go to all of the user's devices.",
	Except: "A gr that is also inside the URI.",
	On:     withContact, Echoed: true,
	Check: eachContact(func(c *rules.MessageContext, contact *decode.FeatureSet) {
		for _, p := range contact.Params {
			if p.Name.EqualFold("gr") && !slices.ContainsFunc(contact.URIParams, isGRUU) {
				c.Report(p.Name, "gr is a parameter of the Contact header: expected it inside <>, as part of the URI")
			}
		}
	}),
}}

func eachContact(check func(*rules.MessageContext, *decode.FeatureSet)) rules.MessageCheck {
	return func(c *rules.MessageContext) {
		for _, set := range c.FeatureSets {
			if set.Header == sipmsg.HeaderContact && len(set.Params)+len(set.URIParams) > 0 && c.Valid(sipmsg.HeaderContact) {
				check(c, set)
			}
		}
	}
}

func orElse(span, other []byte) []byte {
	if len(span) == 0 {
		return other
	}
	return span
}

// instanceIn returns what stands between the quotes and angle brackets, or nil.
func instanceIn(value sipmsg.Text) sipmsg.Text {
	rest, opened := bytes.CutPrefix(value, []byte(`"<`))
	if id, closed := bytes.CutSuffix(rest, []byte(`>"`)); opened && closed {
		return id
	}
	return nil
}

func isGRUU(p sipmsg.Param) bool { return p.Name.EqualFold("gr") }

func gruuIn(contact *decode.FeatureSet) sipmsg.Text {
	if i := slices.IndexFunc(contact.URIParams, isGRUU); i >= 0 {
		return contact.URIParams[i].Value
	}
	return nil
}

func hasPrefix(text sipmsg.Text, prefix string) bool {
	return len(text) >= len(prefix) && text[:len(prefix)].EqualFold(prefix)
}

func isMalformedUUID(urn sipmsg.Text) bool { return hasPrefix(urn, uuidPrefix) && !isUUID(urn) }

func isUUID(urn sipmsg.Text) bool {
	if len(urn) != len(uuidPrefix)+len(uuidForm) || !hasPrefix(urn, uuidPrefix) {
		return false
	}
	for i, c := range urn[len(uuidPrefix):] {
		hexadecimal := c-'0' < 10 || (c|0x20)-'a' < 6
		if uuidForm[i] == '-' && c != '-' || uuidForm[i] != '-' && !hexadecimal {
			return false
		}
	}
	return true
}
