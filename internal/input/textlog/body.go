package textlog

import (
	"bytes"
	"regexp"
)

// bodyKind selects the signs by which the end of a pasted body is found.
type bodyKind uint8

const (
	noBody bodyKind = iota
	sdpBody
	xmlBody
	multipartBody
	fragmentBody
	otherBody
)

// maxDoubtfulMarkup replaces maxDoubtful where free text is part of the format.
const maxDoubtfulMarkup = 200

type body struct {
	inBody    bool
	bodyStart int
	kind      bodyKind
	// gap is set while only blank lines have followed the last other one.
	gap bool
	// closer is the end tag of the XML root, or the multipart delimiter.
	closer []byte
	// ended is set once the root element is closed.
	ended bool
	// quoting is set from a part's message/* type until the part's first line.
	quoting bool
}

func (d *draft) bodySize() int { return len(d.data) + d.unkept - d.bodyStart }

// fits reports whether Content-Length has room for one more line.
func (d *draft) fits(text []byte) bool { return d.bodySize()+len(text) <= d.length }

// fills reports whether the lines so far are just what Content-Length counts.
func (d *draft) fills() bool {
	return d.length > 0 && (d.bodySize() == d.length || d.bodySize() == d.length+len(crlf))
}

// declaredKind is the kind that Content-Type names.
func (d *draft) declaredKind() bodyKind {
	mediaType, _, _ := bytes.Cut(d.contentType, []byte(";"))
	mediaType = bytes.TrimSpace(mediaType)
	switch {
	case hasPrefixFold(mediaType, "application/sdp"):
		return sdpBody
	case hasPrefixFold(mediaType, "multipart/"):
		return multipartBody
	case hasPrefixFold(mediaType, "message/sip"):
		return fragmentBody
	case hasPrefixFold(mediaType[max(0, len(mediaType)-3):], "xml"):
		return xmlBody
	case len(mediaType) == 0:
		return noBody
	}
	return otherBody
}

// apparentKind is the kind that a body's first line shows.
func apparentKind(text []byte) bodyKind {
	text = bytes.TrimSpace(text)
	switch {
	case isSDPLine(text):
		return sdpBody
	case isTag(text):
		return xmlBody
	case hasPrefix(text, "--") && len(text) > 2 && text[2] != ' ' && !isRule(text):
		return multipartBody
	}
	return noBody
}

func (d *draft) opensBody(text []byte) bool { return apparentKind(text) == d.declaredKind() }

// chooseKind decides from the first line below the head whether there is a body.
func (d *draft) chooseKind(text []byte) bodyKind {
	declared, apparent := d.declaredKind(), apparentKind(text)
	switch {
	case declared == apparent && declared != noBody:
		return declared
	case d.hasLength && d.length == 0:
		return noBody
	case declared == noBody && (apparent == sdpBody || apparent == xmlBody || d.length == 0):
		return apparent
	case declared == noBody:
		return otherBody
	case apparent != noBody && declared != otherBody:
		return apparent // The sender named the wrong type.
	}
	return declared
}

// quotes reports whether a start line here would be part of the body.
func (d *draft) quotes() bool {
	if d.closed || !d.inBody {
		return false
	}
	return d.quoting || d.kind == noBody && d.declaredKind() == fragmentBody && (!d.hasLength || d.length > 0)
}

func (d *draft) addBlankToBody(l line) {
	d.gap = true
	switch d.kind {
	case noBody:
		d.closed = d.blanks > 2*maxDoubtful
	case multipartBody, xmlBody:
		d.put(l)
		d.doubtful++
		d.closed = d.ended || d.doubtful > maxDoubtfulMarkup
	default:
		d.closed = d.doubtful > 0 || d.bodySize() >= d.length || d.blanks > maxDoubtful
		d.put(l)
	}
}

func (d *draft) addToBody(l line) {
	trimmed := bytes.TrimSpace(l.text)
	if (d.bodySize() < d.length || !d.hasLength && !d.gap) && !d.ended && isOmission(trimmed) && d.declaredKind() != otherBody {
		d.omitted = true
	}
	if d.isDecoration(l.text) {
		d.closed = true
		return
	}
	if d.kind == noBody {
		d.kind, d.gap = d.chooseKind(l.text), false
	}
	if d.kind == sdpBody && isSDPLine(trimmed) {
		l = l.from(len(l.text) - len(bytes.TrimLeft(l.text, " \t"+noBreakSpace)))
	}
	belongs, limit := d.judge(l.text, trimmed)
	if d.closed && !belongs {
		return
	}
	d.put(l)
	if string(trimmed) == "s=" && (d.kind == sdpBody || d.kind == multipartBody) {
		d.restoreSpace()
	}
	d.doubtful++
	if belongs || !d.gap && d.fills() {
		d.confirm()
	}
	d.closed = d.closed || d.doubtful > limit
	d.gap = false
}

// isDecoration reports a rule or log line that is not the body's own text.
func (d *draft) isDecoration(text []byte) bool {
	if !isRule(text) && !isLogLine(text) {
		return false
	}
	switch d.kind {
	case otherBody, noBody:
		return d.declaredKind() != otherBody || !d.fits(text) || hasPrefix(text, "--")
	case multipartBody:
		return !d.isDelimiter(text) && (!d.fits(text) || hasPrefix(text, "--") || hasPrefix(text, "<--"))
	case xmlBody:
		return d.ended || !hasSuffix(bytes.TrimSpace(text), "-->") || contains(text, "<--")
	}
	return true
}

// judge reports whether a line surely belongs to the body, and how many doubtful
// lines the body can bear. It closes the draft where the line shows the end.
func (d *draft) judge(text, trimmed []byte) (belongs bool, limit int) {
	switch d.kind {
	case sdpBody:
		d.closed = d.gap && (!isSDPLine(trimmed) || hasPrefix(trimmed, "v="))
		return isSDPLine(trimmed) && !d.closed, maxDoubtful
	case xmlBody:
		return d.judgeXML(trimmed), maxDoubtfulMarkup
	case multipartBody:
		return d.judgePart(text, trimmed), maxDoubtfulMarkup
	case fragmentBody:
		d.closed = d.gap && !d.fits(text) || d.fills() && !isCommonHeader(text)
		first := d.bodySize() == 0 && (d.fits(text) || hasPrefixFold(text, "SIP") || startLikeness(text) != noStart)
		return !d.closed && (first || d.gap || isHeader(text) || isSpace(text[0]) || isSDPLine(text)), maxDoubtful
	case otherBody:
		d.closed = d.gap && !d.fits(text) || d.fills()
		return !d.closed, 0
	}
	d.closed = true
	return false, 0
}

var startTag = regexp.MustCompile(`<([A-Za-z_][\w.:-]*)`)

func (d *draft) judgeXML(text []byte) bool {
	if d.ended { // More markup right after the root is the sender's fault.
		d.closed = !isTag(text)
		return !d.closed
	}
	if d.closer == nil && !hasPrefix(text, "<!") {
		if tag := startTag.FindSubmatch(text); tag != nil {
			d.closer = append([]byte("</"), tag[1]...)
		}
	}
	if i := bytes.LastIndex(text, d.closer); d.closer != nil && i >= 0 {
		d.ended = hasPrefix(text[i+len(d.closer):], ">")
	}
	return d.ended || isTag(text) || !d.gap && (hasSuffix(text, ">") || contains(text, `="`))
}

func (d *draft) isDelimiter(text []byte) bool {
	return d.closer != nil && bytes.HasPrefix(text, d.closer)
}

// judgePart takes the delimiter from the body, since the declared boundary may
// be the very thing that is wrong.
func (d *draft) judgePart(text, trimmed []byte) bool {
	if d.closer == nil && hasPrefix(trimmed, "--") {
		d.closer = bytes.Clone(trimmed)
	}
	if d.isDelimiter(trimmed) {
		d.closed, d.quoting = string(trimmed[len(d.closer):]) == "--", false
		return true
	}
	name, value := splitHeader(text)
	if d.gap {
		d.quoting = false
	}
	if hasPrefixFold(name, "Content-Type") {
		d.quoting = hasPrefixFold(bytes.TrimSpace(value), "message/")
	}
	return d.fits(text) || isSDPLine(text) || isTag(trimmed) || name != nil && d.doubtful == 0
}
