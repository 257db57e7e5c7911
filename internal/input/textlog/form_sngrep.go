package textlog

import "regexp"

// sngrepForm is what sngrep saves as text.
var sngrepForm = &form{
	name: "sngrep export",
	banners: []bannerPattern{
		{" -> ", regexp.MustCompile(
			`^(?P<time>\d{4}/\d\d/\d\d [\d:.]+) (?P<src>\S+:\d+) -> (?P<dst>\S+:\d+)(?:\s|$)`)},
	},
}
