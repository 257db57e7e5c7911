package textlog

import (
	"regexp"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/model"
)

// flush emits what waits only for a look at the next line.
func (s *scanner) flush() {
	s.first.release(s.out)
	if s.holdsMessage() {
		s.finish(endByContent)
	}
}

// abandon reports the open message as a gap.
func (s *scanner) abandon(why model.Skip) {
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

// breakOff reports a message that was being read when the input failed.
func (s *scanner) breakOff() {
	if s.open && s.isMessage() && !s.silent && !s.draft.complete() {
		s.silent = true
		s.abandon(model.SkipCutFile)
	}
}

// dropBanner reports a message that was announced just before the input ended.
func (s *scanner) dropBanner() {
	if s.banner.size > len("\r\n\r\n") {
		s.out.gap(&s.banner, s.banner.line, model.SkipCutFile)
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
	bareStart := alone && s.likeness == sureStart && !s.sawText && s.draft.doubtful == 0
	switch cut := s.cutBy(end); {
	case s.silent || s.banner.repeat:
	case !s.isMessage() && !bareStart:
		s.pristine, s.sawText = false, true
		if end == endByStart || end == endOfInput {
			return // The banner still waits for its message.
		}
	case s.pristine && s.isExact(end, alone):
		s.sendExact(end, alone)
	case s.draft.tooLarge:
		s.abandon(model.SkipOverLimit)
	case cut != model.SkipNone:
		s.abandon(cut)
	default:
		s.sendPasted()
	}
	s.banner = banner{}
}

// cutBy says why the text holds only part of the message, if it shows that. People
// edit addresses before they share a log, so a small shortfall shows nothing.
func (s *scanner) cutBy(end ending) model.Skip {
	d := &s.draft
	missing := s.banner.size - d.sure.bytes
	short := !d.inBody && !d.hasLength
	if lack := d.length - max(0, d.sure.bytes-d.bodyStart); d.length > 0 {
		stopped := end == endOfInput && s.midLine || s.banner.form != nil && s.banner.form.cutsLongMessages
		short = !d.inBody || stopped && lack > 0 || lack > d.length/4 && missing > d.length/4 || lack > 256 && missing > 256
	}
	switch unfinished := end == endOfInput && d.logged && s.midLine && !d.inBody && !d.hasLength; {
	case end == endOfInput && short && missing > len(crlf), unfinished:
		return model.SkipCutFile
	case short && missing > len(crlf), d.omitted:
		return model.SkipCutText
	}
	return model.SkipNone
}

// kind tells a message from a sipfrag. Every message has Via, Call-ID and CSeq,
// and no one fault removes all three.
func (s *scanner) kind() model.Protocol {
	d := &s.draft
	if d.identified || d.logged || !hasPrefixFold(d.data, "SIP/") && (d.inBody || d.blanks > 0) {
		return model.SIP
	}
	return model.Sipfrag
}

var declaredEncoding = regexp.MustCompile(`(?i)(?:encoding=["']|charset[=:]"?)(?:[a-tv-z]|utf-?[13])|octet-stream|binary`)

func (s *scanner) sendPasted() {
	s.first.release(s.out)
	s.pristine = false
	d := &s.draft
	m := s.banner.message(s.kind())
	if m.Protocol == model.Sipfrag {
		d.sealFragment()
	} else {
		d.seal()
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

func (s *scanner) send(m model.Message, format string) {
	if m.Protocol == model.Sipfrag {
		format = loneFormats[m.Protocol]
	} else if len(s.out.formats) > 0 && s.out.formats[0] == loneFormats[model.Sipfrag] {
		s.out.formats[0] = formatPasted
	}
	s.nameFormat(format)
	s.out.send(m)
}
