package textlog

import "regexp"

// freeSWITCHForm is FreeSWITCH's SIP trace.
var freeSWITCHForm = &form{
	name: "FreeSWITCH log",
	banners: []bannerPattern{
		{" bytes ", regexp.MustCompile(
			`(?:recv|sen[dt]) (?P<size>\d+) bytes (?P<way>from|to) (?P<transport>\w+)/(?P<peer>[^\s;]+)\S* at (?P<time>.*)`)},
	},
}
