package jsonl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// lineOrder is that of RFC 4566 5. It serves a stream too, which has a subset.
const lineOrder = "mvosiuepcbtrzka"

// sdpLines collects the lines of one section.
type sdpLines struct {
	w     *writer
	lines []string
}

func (l *sdpLines) add(field, format string, args ...any) {
	l.lines = append(l.lines, l.w.oneLine(field, fmt.Sprintf(format, args...)))
}

// addUsual adds a default line, unless one of its type is there.
func (l *sdpLines) addUsual(line string) {
	if !slices.ContainsFunc(l.lines, func(other string) bool { return strings.HasPrefix(other, line[:2]) }) {
		l.lines = append(l.lines, line)
	}
}

func (l *sdpLines) addSection(field string, s *Section) {
	if s.Connection != nil {
		l.add(field+".connection", "c=%s", s.Connection.text())
	}
	for i, b := range s.Bandwidths {
		l.add(index(field+".bandwidths", i), "b=%s:%s", b.Type, b.Value)
	}
	for i, a := range s.Attributes {
		if a.Value == nil {
			l.add(index(field+".attributes", i), "a=%s", a.Name)
		} else {
			l.add(index(field+".attributes", i), "a=%s:%s", a.Name, a.Value)
		}
	}
	for i, line := range s.Other {
		l.add(index(field+".other", i), "%s", line)
	}
}

// flush writes the lines in the order of their types, unknown ones last.
func (l *sdpLines) flush(out *strings.Builder) {
	rank := func(line string) int {
		if len(line) < 2 || line[1] != '=' || !strings.Contains(lineOrder, line[:1]) {
			return len(lineOrder)
		}
		return strings.Index(lineOrder, line[:1])
	}
	slices.SortStableFunc(l.lines, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
	for _, line := range l.lines {
		out.WriteString(line + crlf)
	}
	l.lines = l.lines[:0]
}

func (a Address) text() string {
	usual := Text("IP4")
	if strings.Contains(string(a.Address), ":") {
		usual = "IP6"
	}
	return fmt.Sprintf("IN %s %s", cmp.Or(a.AddressType, usual), a.Address)
}

func (w *writer) sdp(field string, s *SDP) string {
	l := sdpLines{w: w}
	if s.Version != nil {
		l.add(field+".version", "v=%s", s.Version)
	}
	if o := s.Origin; o != nil {
		l.add(field+".origin", "o=%s %s %s %s", o.Username, o.SessionID, o.SessionVersion, o.text())
	}
	if s.Name != nil {
		l.add(field+".name", "s=%s", *s.Name)
	}
	for i, t := range s.Times {
		l.add(index(field+".times", i), "t=%s %s", t.Start, t.Stop)
	}
	l.addSection(field, &s.Section)
	if !w.exact {
		sender := Address{Address: Text(w.sender.Addr().String())}.text()
		for _, line := range []string{"v=0", "o=- 1 1 " + sender, "s=-", "c=" + sender, "t=0 0"} {
			l.addUsual(line)
		}
	}
	var out strings.Builder
	l.flush(&out)
	for i := range s.Media {
		l.addMedia(index(field+".media", i), &s.Media[i])
		l.flush(&out)
	}
	return out.String()
}

func (l *sdpLines) addMedia(field string, m *Media) {
	switch {
	case m.Type != nil && m.Port != nil && m.Proto != nil:
		list := []string{string(*m.Type), m.Port.String(), string(*m.Proto)}
		for _, format := range m.Formats {
			list = append(list, format.String())
		}
		l.add(field, "m=%s", strings.Join(list, " "))
	case m.Type != nil || m.Port != nil || m.Proto != nil || m.Formats != nil || len(m.Other) == 0 || !strings.HasPrefix(string(m.Other[0]), "m="):
		l.w.refuse(field, "expected type, port and proto")
	}
	l.addSection(field, &m.Section)
}
