package textlog

import (
	"bytes"
	"regexp"

	"github.com/pocwire/pocwire/internal/model"
)

// ngrepForm is what ngrep prints, in any of its layouts. ngrep.go unwraps it.
var ngrepForm = &form{
	name: "ngrep output",
	banners: []bannerPattern{
		{" -> ", regexp.MustCompile(
			`^#*(?P<protocol>[UTI?])(?:\(\d+\))? (?:(?P<time>[\d/]+ [\d:.]+) |\+(?P<delta>[\d.]+) )?(?P<src>\S+) -> (?P<dst>\S+)` +
				`(?: \[[A-Z]+\])?(?: \d+:\d+)?(?: (?P<fragment>\+)?\d+@\d+:\d+)?(?: #\d+)?`)},
	},
	refine: refineNgrepBanner,
	open:   func(r *reader) unwrapper { return &ngrep{out: &r.out} },
}

func refineNgrepBanner(b banner, group bannerGroups) (banner, bool) {
	switch string(group.named("protocol")) {
	case "U":
		b.transport = model.UDP
	case "T":
		b.transport, b.flow = model.TCP, string(group.named("src"))+" "+string(group.named("dst"))
	case "I", "?":
		b.quoted = true
	}
	b.fragment = group.named("fragment") != nil
	return b, bytes.ContainsAny(group.named("src"), ".:")
}
