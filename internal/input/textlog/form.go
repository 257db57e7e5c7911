package textlog

import "regexp"

// forms lists the ways in which programs print messages. A line goes to the
// first that has a use for it. Exact and pasted messages need no form.
var forms = [...]*form{asteriskForm, freeSWITCHForm, pjsuaForm, sippForm, ngrepForm, sngrepForm, oneLineForm}

// The names of text that no form has announced.
const (
	formatRaw    = "raw SIP"
	formatPasted = "pasted SIP"
)

// A form is one way of printing messages. Most need only a name and banners.
type form struct {
	// name is the input's format in a report, once a banner has been seen.
	name    string
	banners []bannerPattern
	// refine reads the groups of a banner that only this form has, and reports
	// whether the line is a banner after all.
	refine func(b banner, group bannerGroups) (banner, bool)
	// endMark starts the line that the program prints below a whole message.
	endMark string
	// cutsLongMessages is set if the program may stop anywhere in a body.
	cutsLongMessages bool
	// open is for a form whose lines are not those of the message. Without it,
	// the lines below a banner go to the scanner as they are.
	open func(r *reader) unwrapper
}

// bannerPattern matches a line that announces a message. The clue is a cheap test
// that spares most lines the pattern. The pattern may have the groups size, time,
// delta, transport, src, dst, peer with way ("from" or "to"), and repeat.
type bannerPattern struct {
	clue    string
	pattern *regexp.Regexp
}

// An unwrapper turns what a form printed back into the lines of messages, and
// gives those to a scanner. Each input has its own.
type unwrapper interface {
	// begin starts what one of the form's banners, on line l, announces.
	begin(b banner, l line)
	// take is offered each line that is no banner, and reports whether it used it.
	take(l line) bool
	// holdsMessage reports whether a pause in the input would let it emit a message.
	holdsMessage() bool
	// end says that a pause, any form's banner or the end of the input has come.
	end(why ending)
}
