package poc

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

func onHeaders(ids ...sipmsg.HeaderID) rules.On { return rules.On{Messages: rules.SIP, With: ids} }

// onValues is onHeaders for a check that reads only their values.
func onValues(ids ...sipmsg.HeaderID) rules.On {
	return rules.On{Messages: rules.SIP, With: ids}
}

var productHeaders = rules.Headers(sipmsg.HeaderUserAgent, sipmsg.HeaderServer)

// nameRules are about header words that the grammar accepts but PoC does not know.
var nameRules = []rules.Rule{{
	ID: "poc/misspelt-feature-tag", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Feature tags are matched letter for letter. With a slip in one, the core does not route to the PoC service and peers do not see the capability.",
	Except: "Unknown tags that resemble no PoC tag, such as those of other OMA and 3GPP services.",
	On:     onValues(sipmsg.HeaderContact, sipmsg.HeaderAcceptContact, sipmsg.HeaderRejectContact), Check: rules.MessageCheck(misspeltTags),
}, {
	ID: "poc/misspelt-header", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Receivers ignore a header that they do not know, so a slip in the name of one that PoC relies on fails without a word.",
	Except: "Unknown headers that resemble none of them, and names that start with X-.",
	On:     onHeaders(sipmsg.HeaderOther),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		for i := range c.SIP.Headers {
			if h := &c.SIP.Headers[i]; h.ID == sipmsg.HeaderOther {
				if meant := meantHeader(h); meant != "" && h.Validate() == nil {
					c.Report(h.Name, "unknown header %q, which receivers ignore; did you mean %q?", h.Name, meant)
				}
			}
		}
	}),
}, {
	ID: "poc/malformed-release-token", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Peers read the PoC release from the first product, which is PoC-client or PoC-serv, a slash, OMA and the release. They do not find it in any other form or place.",
	Except: "Any letter case; a vendor's product after the token; the token of PCPS, the successor of PoC 2.1.",
	On:     onHeaders(productHeaders...),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		for _, id := range productHeaders {
			if c.Agent != decode.UnknownAgent || !c.Valid(id) {
				continue
			}
			if name := malformedToken(c.Value(id)); name != nil {
				c.Report(c.Value(id), "%s %q does not start with a PoC release token: expected one such as PoC-client/OMA1.0 or PoC-serv/OMA2.0%s",
					id, c.Value(id), spelling.Hint(name, agentNames...))
			}
		}
	}),
}, {
	ID: "poc/unknown-release", Severity: rules.Note, Source: controlPlane, Basis: rules.Recall,
	Why: "The releases of PoC are 1.0, 2.0 and 2.1. A peer cannot tell what another number supports.",
	On:  onHeaders(productHeaders...),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if r := c.Release; r != 0 && r != 10 && r != 20 && r != 21 {
			span := c.Value(sipmsg.HeaderServer)
			if span == nil {
				span = c.Value(sipmsg.HeaderUserAgent)
			}
			c.Report(span, "unknown PoC release OMA%d.%d: expected 1.0, 2.0 or 2.1", r/10, r%10)
		}
	}),
}, {
	ID: "poc/unknown-alerting-mode", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "P-Alerting-Mode tells the client whether to ring or to answer by itself. It falls back on its own setting for a value that it does not know.",
	Except: "Any letter case, and parameters.",
	On:     onHeaders(sipmsg.HeaderPAlertingMode),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		var v sipmsg.AlertingMode
		if c.SIP.Decode(sipmsg.HeaderPAlertingMode, &v) == nil && !slices.ContainsFunc(alertingModes, v.Mode.EqualFold) {
			c.Report(v.Mode, "unknown P-Alerting-Mode %q: expected Manual, Automatic, Auto or MAO%s", v.Mode, spelling.Hint(v.Mode, alertingModes...))
		}
	}),
}, {
	ID: "poc/misplaced-alerting-mode", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "P-Alerting-Mode applies to an invitation. In any other message nobody reads it.",
	Except: "A re-INVITE, which invites inside a pre-established session.",
	On:     onHeaders(sipmsg.HeaderPAlertingMode),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if !c.IsRequest() || c.Method != sipmsg.MethodInvite && c.Method != sipmsg.MethodRefer {
			c.Report(c.SIP.Find(sipmsg.HeaderPAlertingMode).Name, "P-Alerting-Mode in this %s: expected it only in an INVITE or REFER request", c.Title())
		}
	}),
}, {
	ID: "poc/allowed-methods-run-together", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why: "A dot is legal in a method's name, so two methods with a dot for their comma read as one unknown method. The peer then believes that neither is allowed.",
	On:  onValues(sipmsg.HeaderAllow), Check: rules.MessageCheck(runTogether),
}}

var (
	featureTags = []string{
		sipmsg.FeatureTalkBurst, discreteMediaTag, "+g.poc.fdcfo", "+g.poc.groupad", "+g.poc.dispatcher", "+g.poc.interworking", "+g.poc.multicast",
	}
	headerNames = []string{
		"Accept-Contact", "Reject-Contact", "P-Alerting-Mode", "P-Answer-State", "Answer-Mode", "Priv-Answer-Mode", "Session-Expires",
		"P-Asserted-Identity", "P-Preferred-Identity", "Privacy", "Referred-By", "Refer-Sub",
	}
	agentNames    = []string{"PoC-client", "PoC-serv"}
	alertingModes = []string{"Manual", "Automatic", "Auto", "MAO"}
)

// meantTag leaves alone a tag that only lacks its plus sign, and a base tag with
// one, since those break RFC 3840 and are reported as that.
func meantTag(name sipmsg.Text) string {
	switch {
	case len(name) == 0 || name.Equal(sipmsg.FeatureTalkBurst) || name.Equal("isfocus") || name.Equal("require") || name.Equal("explicit"):
		return ""
	case name[0] != '+':
		return spelling.Meant(name, "isfocus")
	case slices.ContainsFunc(featureTags, name.Equal):
		return ""
	}
	return spelling.Meant(name, featureTags...)
}

func misspeltTags(c *rules.MessageContext) {
	for _, set := range c.FeatureSets {
		for _, p := range set.Params {
			if meant := meantTag(p.Name); meant != "" {
				c.Report(p.Name, "unknown feature tag %q; did you mean %q?", p.Name, meant)
			}
		}
	}
}

func meantHeader(h *sipmsg.Header) string {
	if len(h.Name) < 2 || h.Name[:2].EqualFold("X-") {
		return ""
	}
	return spelling.Meant(h.Name, headerNames...)
}

// misspelt reports whether an unknown header was meant as this one.
func misspelt(c *rules.MessageContext, id sipmsg.HeaderID) bool {
	for i := range c.SIP.Headers {
		if h := &c.SIP.Headers[i]; h.ID == sipmsg.HeaderOther && meantHeader(h) == id.String() {
			return true
		}
	}
	return false
}

// malformedToken returns the name of the product that was meant as the release
// token, in a header that does not start with a sound one.
func malformedToken(value sipmsg.Text) sipmsg.Text {
	products := sipmsg.Products{Text: value}
	for p := range products.All() {
		if slices.ContainsFunc(agentNames, p.Name.EqualFold) ||
			startsWith(p.Version, "OMA") && (startsWith(p.Name, "PoC") || spelling.Meant(p.Name, agentNames...) != "") {
			return p.Name
		}
	}
	return nil
}

func startsWith(text sipmsg.Text, prefix string) bool {
	return len(text) >= len(prefix) && text[:len(prefix)].EqualFold(prefix)
}

func runTogether(c *rules.MessageContext) {
	if bytes.IndexByte(c.Value(sipmsg.HeaderAllow), '.') < 0 {
		return
	}
	for method, err := range c.SIP.Tokens(sipmsg.HeaderAllow) {
		first, second, _ := bytes.Cut(method.Text, []byte("."))
		if err == nil && sipmsg.LookupMethod(first) > sipmsg.MethodOther && sipmsg.LookupMethod(second) > sipmsg.MethodOther {
			c.Report(method.Text, `Allow lists the unknown method %q; did you mean "%s,%s"?`, method.Text, first, second)
		}
	}
}
