package textlog

import "regexp"

// asteriskForm is what the SIP loggers of PJSIP and chan_sip print in Asterisk.
var asteriskForm = &form{
	name: "Asterisk log",
	banners: []bannerPattern{
		{"<--- ", regexp.MustCompile(
			`<--- (?:Received|Transmitting) SIP \w+ \((?P<size>\d+) bytes\) (?P<way>from|to) (?P<transport>\w+):(?P<peer>\S+) --->`)},
		{"SIP read from", regexp.MustCompile(
			`<---? SIP read (?P<way>from) (?:(?P<transport>UDP|TCP|TLS|WSS?):(?://)?)?(?P<peer>\S+)`)},
		{"NAT) to ", regexp.MustCompile(
			`(?:Transmitting|Retransmitting #\d+) \((?:no )?NAT\) (?P<way>to) (?P<peer>\S+)`)},
	},
}
