package textlog

import (
	"bytes"
	"regexp"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/traffic"
)

// ending is what showed that a message is over.
type ending uint8

const (
	endByContent ending = iota // its own lines, or a pause after them
	endByLog                   // the next banner, or the end of ngrep's packet
	endByStart                 // the next start line
	endOfInput
)

// scanner finds the messages in a run of lines.
type scanner struct {
	out *output
	// banner announces the open message, or else the next one.
	banner banner
	// pristine is set while the input has been nothing but exact messages.
	pristine bool

	open     bool
	likeness likeness
	silent   bool // the open message has been reported as a gap
	midLine  bool // the last line had no end
	draft    draft
	exact    exactCopy
	first    heldMessage
}

func (s *scanner) add(l line) {
	if s.open {
		if before, after, ok := s.splitAtLength(l); ok {
			s.extend(before, s.draft.unindent(before))
			s.finish(endByStart)
			l = after
		}
	}
	if s.open {
		bare := s.draft.unindent(l)
		if !s.startsNext(l, bare) {
			s.extend(l, bare)
			return
		}
		s.finish(endByStart)
	}
	s.seek(l)
}

// seek looks at a line between messages.
func (s *scanner) seek(l line) {
	offset, like := findStart(l.text)
	if like == noStart {
		offset = marginLength(l.text)
		text := l.text[offset:]
		// Where a message is due, even a badly broken start line is one.
		due := s.banner.format != "" || s.pristine && contains(text, "SIP/")
		if !due || isBlank(text) || isRule(text) || isLogLine(text) || isHeader(text) {
			s.pristine = s.pristine && len(l.raw) == 0
			return
		}
		like = maybeStart
	}
	s.open, s.likeness, s.silent, s.midLine = true, like, false, l.end == ""
	s.draft.begin(l, offset)
	s.draft.logged = s.banner.format != ""
	s.pristine = s.pristine && offset == 0 && len(l.raw) == len(l.text)
	s.exact.reset()
	s.keepExact(l)
}

func (s *scanner) extend(l, bare line) {
	d := &s.draft
	s.midLine = l.end == ""
	if d.logged && s.banner.format == formatPjsua && hasPrefix(bare.text, "--end msg") {
		s.banner.size = 0 // The message is whole, whatever was edited.
	}
	if d.inBody && (isRule(bare.text) || isLogLine(bare.text)) || !d.inBody && isRule(bare.text) {
		s.exact.decorated = true
	}
	d.add(l, bare)
	s.keepExact(l)
	if d.tooLarge && !s.pristine && !s.silent && s.isMessage() && d.doubtful == 0 {
		s.silent = true
		s.abandon(traffic.SkipOverLimit)
	}
	if d.closed && !s.pristine {
		s.finish(endByContent)
	}
}

// keepExact copies a line byte for byte while the message may still be exact.
func (s *scanner) keepExact(l line) {
	if !s.pristine {
		return
	}
	e, d := &s.exact, &s.draft
	s.pristine = e.add(l) && !d.doubleSpaced
	if e.headSize == len(e.data) && d.fields > 0 {
		s.pristine = s.pristine && e.sawCRLF && (len(d.margin) == 0 || d.outdented)
	}
	// A body that Content-Length vouches for is too large, whatever it looks like.
	if len(e.data) > maxMessage && e.headSize > 0 && d.length > maxMessage-e.headSize && !s.silent {
		s.silent = true
		s.abandon(traffic.SkipOverLimit)
	}
}

// insideExactBody reports whether Content-Length claims the next line for a body
// that could hold any text.
func (s *scanner) insideExactBody() bool {
	if !s.open || !s.pristine || s.exact.headSize == 0 || s.exact.bodySize() >= s.draft.length {
		return false
	}
	kind := s.draft.declaredKind()
	return kind == otherBody || kind == fragmentBody || kind == multipartBody && !s.draft.closed
}

// startsNext reports whether a line starts another message.
func (s *scanner) startsNext(l, bare line) bool {
	d := &s.draft
	if s.insideExactBody() || d.quotes() && !isLogLine(bare.text) || isCommonHeader(bare.text) || isSDPLine(bare.text) {
		return false
	}
	offset, like := findStart(l.text)
	if like == noStart {
		return false
	}
	if d.inBody {
		inText := !d.closed && d.declaredKind() == otherBody && d.fits(bare.text)
		return !inText && (like == sureStart || !isTag(bytes.TrimSpace(bare.text)))
	}
	folded := d.fields > 0 && offset > len(d.margin) && offset == marginLength(l.text)
	return !folded
}

// splitAtLength parts a body's last line from a start line that follows it with
// no line end between them.
func (s *scanner) splitAtLength(l line) (before, after line, ok bool) {
	d := &s.draft
	n := d.length - d.bodySize()
	if s.pristine {
		n = d.length - s.exact.bodySize()
	}
	if !d.inBody || n <= 0 || n >= len(l.raw) || len(l.raw) != len(l.text) || startLikeness(l.raw[n:]) != sureStart {
		return l, l, false
	}
	// The tail of a method is a token too, so a start line is not cut in two.
	if method := l.raw[n : n+tokenLength(l.raw[n:])]; !isMethod(method) && string(method) != "SIP" {
		return l, l, false
	}
	before, after = l, l.from(n)
	before.raw, before.text, before.end = l.raw[:n], l.raw[:n], ""
	after.raw = after.text
	return before, after, !isBlank(before.text[marginLength(before.text):]) && string(before.text) != "PR"
}

func (s *scanner) isMessage() bool {
	return s.draft.identified || s.likeness == sureStart && (s.draft.fields > 0 || s.draft.logged)
}

func (s *scanner) holdsMessage() bool {
	if !s.open || !s.isMessage() {
		return s.first.held
	}
	if s.pristine && s.draft.hasLength {
		return s.first.held || s.exact.headSize > 0 && s.exact.bodySize() >= s.draft.length
	}
	return s.first.held || s.draft.complete()
}

// flush emits what waits only for a look at the next line.
func (s *scanner) flush() {
	s.first.release(s.out)
	if s.holdsMessage() {
		s.finish(endByContent)
	}
}

// abandon reports the open message as a gap.
func (s *scanner) abandon(why traffic.Skip) {
	s.first.release(s.out)
	s.nameFormat(formatPasted)
	s.out.gap(&s.banner, s.draft.origin, why)
}

func (s *scanner) nameFormat(format string) {
	if len(s.out.formats) == 0 {
		s.out.name(format)
	} else if format == formatPasted && s.out.formats[0] == formatRaw {
		s.out.formats[0] = format
	}
}

// dropBanner reports a message that was announced just before the input ended.
func (s *scanner) dropBanner() {
	if s.banner.size > len("\r\n\r\n") {
		s.out.gap(&s.banner, s.banner.line, traffic.SkipCutFile)
	}
}

// finish emits the open message, if there is one.
func (s *scanner) finish(end ending) {
	defer func() {
		if end != endByStart {
			s.first.release(s.out)
		}
	}()
	if !s.open {
		return
	}
	s.open = false
	alone := end == endOfInput && s.out.stats.Frames == 0 && !s.first.held
	bareStart := alone && s.likeness == sureStart && s.draft.origin.Number == 1 && s.draft.doubtful == 0
	switch cut := s.cutBy(end); {
	case s.silent || s.banner.repeat:
	case !s.isMessage() && !bareStart:
		s.pristine = false
		if end == endByStart || end == endOfInput {
			return // The banner still waits for its message.
		}
	case s.pristine && s.isExact(end, alone):
		s.sendExact(end, alone)
	case s.draft.tooLarge:
		s.abandon(traffic.SkipOverLimit)
	case cut != traffic.SkipNone:
		s.abandon(cut)
	default:
		s.sendPasted()
	}
	s.banner = banner{}
}

// cutBy says why the text holds only part of the message, if it shows that. People
// edit addresses before they share a log, so a small shortfall shows nothing.
func (s *scanner) cutBy(end ending) traffic.Skip {
	d := &s.draft
	missing := s.banner.size - d.sure.bytes
	short := !d.inBody && !d.hasLength
	if lack := d.length - max(0, d.sure.bytes-d.bodyStart); d.length > 0 {
		stopped := end == endOfInput && s.midLine || s.banner.format == formatPjsua
		short = !d.inBody || stopped && lack > 0 || lack > d.length/4 && missing > d.length/4 || lack > 256 && missing > 256
	}
	switch unfinished := end == endOfInput && d.logged && s.midLine && !d.inBody && !d.hasLength; {
	case end == endOfInput && short && missing > len(crlf), unfinished:
		return traffic.SkipCutFile
	case short && missing > len(crlf), d.omitted:
		return traffic.SkipSnapLength
	}
	return traffic.SkipNone
}

// kind tells a message from a sipfrag. Every message has Via, Call-ID and CSeq,
// and no one fault removes all three.
func (s *scanner) kind() traffic.Kind {
	d := &s.draft
	if d.identified || d.logged || !hasPrefixFold(d.data, "SIP/") && (d.inBody || d.blanks > 0) {
		return traffic.SIP
	}
	return traffic.Sipfrag
}

var declaredEncoding = regexp.MustCompile(`(?i)(?:encoding=["']|charset[=:]"?)(?:[a-tv-z]|utf-?[13])|octet-stream|binary`)

func (s *scanner) sendPasted() {
	s.first.release(s.out)
	s.pristine = false
	d := &s.draft
	m := s.banner.message(s.kind())
	hadBody := d.inBody && d.sure.bytes > d.bodyStart
	d.seal()
	if m.Kind == traffic.Sipfrag && !hadBody {
		d.data, d.lines = d.data[:len(d.data)-len(crlf)], d.lines[:len(d.lines)-1]
		d.bodyStart = len(d.data)
	}
	m.Pasted, m.Data, m.Lines = true, d.data, d.lines
	if !utf8.Valid(d.data) {
		head, body := d.data[:d.bodyStart:d.bodyStart], d.data[d.bodyStart:]
		isText := d.kind != otherBody || hasPrefixFold(d.contentType, "text/")
		if isText && !declaredEncoding.Match(body) && !declaredEncoding.Match(d.contentType) {
			m.Data = s.out.codePage.decode(d.data)
		} else {
			m.Data = append(s.out.codePage.decode(head), body...)
		}
	}
	s.send(m, formatPasted)
}

func (s *scanner) send(m traffic.Message, format string) {
	if m.Kind == traffic.Sipfrag {
		format = "sipfrag"
	} else if len(s.out.formats) > 0 && s.out.formats[0] == "sipfrag" {
		s.out.formats[0] = formatPasted
	}
	s.nameFormat(format)
	s.out.send(m)
}
