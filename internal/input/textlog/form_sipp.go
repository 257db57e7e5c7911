package textlog

import "regexp"

// sippForm is SIPp's trace of messages.
var sippForm = &form{
	name: "SIPp log",
	banners: []bannerPattern{
		{" message ", regexp.MustCompile(
			`^(?P<transport>[A-Z]+) message (?:sent|received) [(\[](?P<size>\d+)\]? bytes`)},
		{" message", regexp.MustCompile(
			`^(?P<repeat>Unexpected [A-Z]+ message received|Dead call \S+ received a [A-Z]+ message):`)},
	},
}
