package textlog

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/model"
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
	stray    strayHeaders
	sawText  bool // outside any message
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
		due := s.banner.form != nil || s.pristine && contains(text, "SIP/") && !contains(text, "SIP/2.0/")
		if !due || isBlank(text) || isRule(text) || isLogLine(text) || isHeader(text) {
			s.pristine = s.pristine && len(l.raw) == 0
			s.skip(l.from(offset))
			return
		}
		like = maybeStart
	}
	s.stray = strayHeaders{}
	s.open, s.likeness, s.silent, s.midLine = true, like, false, l.end == ""
	s.draft.begin(l, offset)
	s.draft.logged = s.banner.form != nil
	s.pristine = s.pristine && offset == 0 && len(l.raw) == len(l.text)
	s.exact.reset()
	s.keepExact(l)
}

// strayHeaders is a run of header lines with no start line above it.
type strayHeaders struct {
	start             model.Line
	lines             int
	hasCSeq, reported bool
}

// skip passes over a line, but does not let the rest of a message go unmentioned.
func (s *scanner) skip(l line) {
	s.sawText = s.sawText || !isBlank(l.text)
	h := &s.stray
	if !isHeader(l.text) {
		*h = strayHeaders{}
		return
	}
	h.lines++
	if h.lines == 1 {
		h.start = l.Line
	}
	h.hasCSeq = h.hasCSeq || hasPrefixFold(l.text, "CSeq:")
	if h.hasCSeq && h.lines >= 3 && !h.reported {
		h.reported = true
		s.nameFormat(formatPasted)
		s.out.gap(&s.banner, h.start, model.SkipCutText)
		s.banner = banner{}
	}
}

func (s *scanner) extend(l, bare line) {
	d := &s.draft
	s.midLine = l.end == ""
	if d.logged && s.banner.isEndMark(bare.text) {
		s.banner.size = 0 // The message is whole, whatever was edited.
	}
	if d.inBody && (isRule(bare.text) || isLogLine(bare.text)) || !d.inBody && isRule(bare.text) {
		s.exact.decorated = true
	}
	d.add(l, bare)
	s.keepExact(l)
	if d.tooLarge && !s.pristine && !s.silent && s.isMessage() && d.doubtful == 0 {
		s.silent = true
		s.abandon(model.SkipOverLimit)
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
		s.abandon(model.SkipOverLimit)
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
