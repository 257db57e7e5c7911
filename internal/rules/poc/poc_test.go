package poc_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestInvite(t *testing.T) {
	ruletest.Run(t, "use call invite\n@ invite", []ruletest.Case{
		{Name: "other services", Script: "~ >;+g.poc.talkburst => >;+g.poc.talkburst;+g.oma.sip-im;+g.3gpp.mcptt;+g.3gpp.smsip;+g.poc.groupad;+g.poc.crisis;audio"},
		{Name: "any order and case", Script: "~ *;+g.poc.talkburst;require;explicit => *;audio, *; Explicit;+G.PoC.TalkBurst;require\n~ PoC-client => poc-Client\n~ 100rel,timer => Timer"},
		{Name: "other URI parameters", Script: "~ <sip:alice@192.0.2.10> => <sip:alice@192.0.2.10;sessionid=7;gr;ob;transport=udp>"},
		{Name: "other headers", Script: "+ Session-ID: 1\n+ X-Answer-Mode: a\n+ P-Access-Network-Info: 3GPP-GERAN\n+ P-Early-Media: supported\n+ Accept-Charset: x"},
		{Name: "other floor options", Script: "~ timestamp=1 => timestamp=1;tb_granted=1;mbc_scheme=x;vendor_x=2"},
		{Name: "misspelt preference", Script: "~ *;+g.poc.talkburst => *;+g.poc.talkbrust", Want: "poc/misspelt-feature-tag"},
		{Name: "misspelt header", Script: "~ Accept-Contact => Accept-Contacts", Want: "poc/misspelt-header"},
		{Name: "tag without plus", Script: "~ >;+g.poc => >;g.poc", Want: "prefs/feature-tag-not-encoded"},
		{Name: "tag denied", Script: "~ *;+g.poc.talkburst => *;+g.poc.talkburst=\"FALSE\"", Want: "poc/invite-without-accept-contact"},
		{Name: "other PoC tag only", Script: "~ *;+g.poc.talkburst => *;+g.poc.groupad", Want: "poc/invite-without-accept-contact"},
		{Name: "PCPS", Script: "~ PoC-client/OMA1.0 => PoC-client/OMA_PCPS_1.0 IM-client/OMA1.0"},
		{Name: "misspelt multicast", Script: "~ >;+g.poc.talkburst => >;+g.poc.talkburst;+g.poc.multicats", Want: "poc/misspelt-feature-tag"},
		{Name: "token second", Script: "~ PoC-client => Talkie/3 PoC-client", Want: "poc/malformed-release-token"},
		{Name: "misspelt token", Script: "~ PoC-client => PoC-server", Want: "poc/malformed-release-token"},
		{Name: "priority", Script: "~ tb_priority => priority", Want: "poc/misspelt-floor-parameter"},
		{Name: "floor refused in the offer", Script: "~ application 3002 => application 0", Want: "poc/offer-without-floor"},
		{Name: "group type", Script: "~ session=chat SIP => session=chatt SIP", Want: "poc/unknown-uri-parameter-value"},
	})
}

func TestAnswer(t *testing.T) {
	ruletest.Run(t, "use call invite ok\n@ ok", []ruletest.Case{
		{Name: "participating server", Script: "~ ;isfocus =>"},
		{Name: "token in User-Agent", Script: "~ Server: => User-Agent:"},
		{Name: "no token", Script: "- Server", Want: "poc/no-release-token"},
		{Name: "group without type", Script: "~ 192.0.2.30;session=chat => 192.0.2.30", Want: "poc/focus-without-session-type"},
		{Name: "pre-established session", Script: "~ 192.0.2.30;session=chat => 192.0.2.30\n@ invite\n~ ;session=chat SIP => \\x20SIP"},
		{Name: "misspelt isfocus", Script: "~ isfocus => isfocu", Want: "poc/misspelt-feature-tag"},
		{Name: "controlling callee", Script: "~ ;isfocus =>\n@ invite\n~ PoC-client => PoC-serv", Want: "poc/controlling-server-without-isfocus"},
	})
}
