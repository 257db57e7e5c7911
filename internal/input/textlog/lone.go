package textlog

import (
	"bytes"
	"regexp"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// loneBody keeps the start of a text in which no message has shown up yet, in
// case it is SDP, a resource list, or a sipfrag without a start line.
type loneBody struct {
	text    []byte // with LF line ends
	started bool
	// isXML is set if the file starts as XML. Messages inside it, such as the
	// templates of a SIPp scenario, are not traffic.
	isXML bool
}

var xmlStart = regexp.MustCompile(`^<(?:\?xml|!--|!DOCTYPE [^hH]|(?:[\w.-]+:)?resource-lists\b|scenario\b)`)

func (b *loneBody) add(l line) {
	if !b.started && !isBlank(l.text) {
		b.started, b.isXML = true, xmlStart.Match(bytes.TrimSpace(l.text))
	}
	if len(b.text) <= maxMessage {
		b.text = append(append(b.text, l.text...), '\n')
	}
}

var xmlMarkup = regexp.MustCompile(`(?s)<!--.*?(?:-->|$)|<[?!][^>]*|<(?:[\w.-]+:)?([\w.-]+)`)

func isResourceList(text []byte) bool {
	for {
		m := xmlMarkup.FindSubmatchIndex(text)
		if m == nil {
			return false
		}
		if m[2] >= 0 {
			return string(text[m[2]:m[3]]) == "resource-lists"
		}
		text = text[m[1]:]
	}
}

var loneFormats = map[model.Protocol]string{model.SDP: "SDP", model.Sipfrag: "sipfrag", model.ResourceList: "resource list"}

// maxTitle is how many lines may stand above a lone body. A text with more is a
// document or a log, and to check its bodies would not be to check its traffic.
const maxTitle = 10

var firstLine = model.Line{Number: 1}

// emit sends the bodies of a file that held no message. Its first bytes are in raw.
func (b *loneBody) emit(out *output, raw []byte) {
	if len(out.formats) > 0 {
		return
	}
	if !b.isXML {
		if !b.emitHeaders(out) {
			b.emitPasted(out, raw)
		}
		return
	}
	if !isResourceList(b.text) {
		out.name("XML")
		return
	}
	out.name(loneFormats[model.ResourceList])
	if len(raw) > maxMessage {
		out.gap(&banner{}, firstLine, model.SkipOverLimit)
		return
	}
	out.send(model.Message{Protocol: model.ResourceList, Data: raw, Lines: numberLines(nil, b.text, firstLine)})
}

// sipHeader matches a header line that neither e-mail nor HTTP has.
var sipHeader = regexp.MustCompile(`(?im)^(?:[\w-]+ *:.*(?:\b(?:sips?|tel):|SIP/2\.0/)|(?:CSeq|Call-ID|P-[\w-]+) *:)`)

// emitHeaders sends a sipfrag without a start line, if the text starts with
// headers, a SIP one among them, and has a Content-Type for whatever follows.
func (b *loneBody) emitHeaders(out *output) bool {
	var d draft
	at := model.Line{}
	for text := range bytes.Lines(b.text) {
		at.Number++
		switch l := (line{Line: at, text: text[:len(text)-1]}); {
		case d.fields > 0:
			d.add(l, d.unindent(l))
			if !isBlank(l.text) && (d.doubtful > 0 && !d.inBody || d.inBody && len(d.contentType) == 0) {
				return false
			}
		case !isBlank(l.text):
			bare := l.from(marginLength(l.text))
			if name, _ := splitHeader(bare.text); sipmsg.LookupHeader(name) == sipmsg.HeaderOther {
				return false
			}
			d.reset(l.text[:len(l.text)-len(bare.text)])
			d.hasMargin = true
			d.add(l, bare)
		}
	}
	if d.tooLarge || len(b.text) > maxMessage || !sipHeader.Match(d.data) {
		return false
	}
	d.sealFragment()
	out.name(loneFormats[model.Sipfrag])
	out.send(model.Message{Protocol: model.Sipfrag, Pasted: true, Data: out.codePage.decode(d.data), Lines: d.lines})
	return true
}

// sdpStart matches the first two lines of SDP, or a version line that stands alone.
var sdpStart = regexp.MustCompile(`^(?:v=\d*\s*\z|(?:v=.*|o=\S+ \d.*|m=\w+ \d.*)\n[\s>|\x{a0}]*[a-z]=)`)

func (b *loneBody) emitPasted(out *output, raw []byte) {
	var d draft
	open, title := false, 0
	at, rest := model.Line{}, b.text
	for text := range bytes.Lines(b.text) {
		at.Number++
		l := line{Line: at, text: text[:len(text)-1]}
		if open {
			d.add(l, d.unindent(l))
			open = !d.closed
			if !open {
				sendLone(out, &d, raw)
			}
		}
		if margin := marginLength(l.text); !open && (title <= maxTitle || isSDPLine(l.text[margin:])) {
			open = d.beginLone(l, margin, rest[margin:min(len(rest), margin+4096)])
			if !open && margin < len(l.text) {
				title++
				if title > maxTitle && out.stats.Frames == 0 {
					return
				}
			}
		}
		rest = rest[len(text):]
	}
	switch {
	case open && len(b.text) > maxMessage:
		d.tooLarge = true
		fallthrough
	case open:
		sendLone(out, &d, raw)
	}
}

// beginLone starts a draft that has no head, if a body starts at l. The text from
// there on is in ahead.
func (d *draft) beginLone(l line, margin int, ahead []byte) bool {
	isSDP := isSDPLine(ahead) && sdpStart.Match(ahead)
	if !isSDP && (!isTag(ahead) || hasPrefix(ahead, "<!") || !xmlStart.Match(ahead) || !isResourceList(ahead)) {
		return false
	}
	d.reset(l.text[:margin])
	d.inBody, d.hasMargin = true, true
	_, below, _ := bytes.Cut(ahead, []byte("\n"))
	second, _, more := bytes.Cut(below, []byte("\n"))
	d.doubleSpaced = more && marginLength(second) == len(second)
	d.origin = l.Line
	d.add(l, l.from(margin))
	return true
}

func sendLone(out *output, d *draft, raw []byte) {
	kind := model.SDP
	if d.kind == xmlBody {
		kind = model.ResourceList
	}
	out.name(loneFormats[kind])
	if d.tooLarge {
		out.gap(&banner{}, d.origin, model.SkipOverLimit)
		return
	}
	// A CRLF file that is one block of lines is as its sender wrote it.
	exact := kind == model.SDP && d.origin == firstLine && !d.closed && !d.gap && len(d.margin) == 0 &&
		!d.doubleSpaced && out.encoding == "" && contains(raw, "\r\n") && !contains(raw, "\r\r\n") &&
		hasSuffix(raw, "\n") && !hasPrefix(raw, "v=0 ") &&
		(utf8.Valid(raw) || contains(raw, "a=charset:"))
	if exact {
		out.send(model.Message{Protocol: kind, Data: raw, Lines: numberLines(nil, raw, firstLine)})
		return
	}
	d.dropDoubtful()
	m := model.Message{Protocol: kind, Pasted: true, Data: d.data, Lines: d.lines}
	if !declaredEncoding.Match(d.data) {
		m.Data = out.codePage.decode(d.data)
	}
	out.send(m)
}
