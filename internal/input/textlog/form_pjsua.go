package textlog

import "regexp"

// pjsuaForm is the log of pjsua and other programs built on PJSIP.
var pjsuaForm = &form{
	name: "pjsua log",
	banners: []bannerPattern{
		{" bytes ", regexp.MustCompile(
			`[RT]X (?P<size>\d+) bytes .* (?P<way>from|to) (?P<transport>\w+) (?P<peer>\S+:\d+):(?:\s|$)`)},
		{" bytes packet ", regexp.MustCompile(
			`Error processing (?P<size>\d+) bytes packet (?P<way>from) (?P<transport>\w+) (?P<peer>\S+)`)},
	},
	endMark:          "--end msg",
	cutsLongMessages: true,
}
