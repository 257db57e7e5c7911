package xmlscan

import (
	"fmt"
	"strings"
	"testing"
)

// trace lists a document's tags with their namespaces, attributes and text.
func trace(s *Scanner, doc string) string {
	var out strings.Builder
	for s.Reset([]byte(doc)); s.Next(); {
		if s.HasText {
			fmt.Fprintf(&out, "%q", s.Text())
		}
		if !s.Start {
			out.WriteString(")")
			continue
		}
		fmt.Fprintf(&out, "(%s|%s", s.Name.Space, s.Name.Local)
		for _, a := range s.Attrs {
			fmt.Fprintf(&out, " %s|%s=%q", a.Space, a.Local, a.Value)
		}
	}
	return out.String()
}

func repeat(format string, n int) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, format, i)
	}
	return out.String()
}

func TestWellFormed(t *testing.T) {
	var s Scanner
	for doc, want := range map[string]string{
		"\uFEFF<?xml version = '1.0' encoding='utf-8' standalone='no' ?><!----><?xml-x y?><a/> <?p?>":                 "(|a)",
		`<p:a p:x = '"' xmlns:p="u" xmlns="d" y="1>"><b xmlns=""/><c/></p:a >`:                                        `(u|a u|x="\"" |y="1>"(|b)(d|c))`,
		"<a x='a\r\n\tb&#10;&lt;&#x20AC;' xml:y=''/>":                                                                 `(|a |x="a  b\n<€" ` + XMLNamespace + `|y="")`,
		"<a>x\r\ny\r<!--c--><![CDATA[&amp;<]]]><?p q?>&apos;]]</a>":                                                   `(|a"x\ny\n&amp;<]']]")`,
		"<a> <!--c--><![CDATA[ ]]>&#32;</a>":                                                                          "(|a)",
		"<é·-1 xmlnsx='1'/>":                                                                                          `(|é·-1 |xmlnsx="1")`,
		"<a" + repeat(" xmlns:p%[1]d='u%[1]d'", 20) + "><p9:b xmlns:p9='v' xmlns:p1='w' p1:x=''/><p9:b p1:x=''/></a>": `(|a(v|b w|x="")(u9|b u1|x=""))`,
		"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe9</a>":                                                      `(|a"é")`,
		"<?xml version='1.0' encoding='Shift_JIS'?><a>\x8e\x52</a>":                                                   `(|a"山")`,
		"<?xml version='1.0' encoding='UTF-16'?><a>é</a>":                                                             `(|a"é")`,
		"\xff\xfe<\x00a\x00>\x00\x3d\xd8\x00\xde<\x00/\x00a\x00>\x00":                                                 `(|a"😀")`,
		"\x00<\x00a\x00/\x00>": "(|a)",
	} {
		if got := trace(&s, doc); got != want || s.Err().Kind != 0 {
			t.Errorf("%q: got %s, want %s (%v)", doc, got, want, s.Err())
		}
	}
}

// The faulty span of each document stands between « and ».
func TestFaults(t *testing.T) {
	var s Scanner
	for kind, docs := range map[ErrorKind][]string{
		ErrSyntax: {"«x»<a/>", "<a/>«x»", "<a/><«b»/>", "<«1»a/>", "<« »a/>", "<a:b«:»c/>", "<«:»a/>", "<a:«/»>", "<a x«/»>", "<a x=«1»/>",
			"<a x=«“»1”/>", "<a x='1'«y»='2'/>", "<a x='«<»'/>", "<a «/» >", "<a></a «x»>", "<a>«]]>»</a>", "<!-- --« »--><a/>",
			" «<?xml» version='1.0'?><a/>", "«<?XML» version='1.0'?><a/>", "<?xml «e»ncoding='UTF-8'?><a/>", "<?xml version='«2.0»'?><a/>",
			"<?xml version='1.0' standalone='«1»'?><a/>", "<?xml version='1.0'«e»ncoding='x'?><a/>", "<?a«:»b?><a/>", "<«!»[CDATA[]]><a/>", "<a/>«\x00»"},
		ErrTruncated:     {"«»", " «»", "<«»", "<a«»", "<a «»", "<a x='«»", "<a>«»", "<a>x«»", "<a></a«»", "<a><!-- «»", "<a><![CDATA[«»", "<?xml«»"},
		ErrMismatch:      {"<a></«A»>", "<a><b></«a»></b>", "</«a»>", "<p:a xmlns:p='u' xmlns:q='u'></«q:a»>"},
		ErrCharacter:     {"<a>«\x01»</a>", "<a x='long enough«\x00» for a word'/>", "<!--«\uFFFE»--><a/>", "<a><![CDATA[«\x0b»]]></a>"},
		ErrUTF8:          {"<a>«\xe9»</a>", "<a x='«\xed»\xa0\x80'/>", "<a«\xe9»/>", "\xff\xfe<\x00«a»"},
		ErrReference:     {"<a>«&nbsp;»</a>", "<a x='a«&b»=c'/>", "<a>«&» </a>", "<a>«&#0;»</a>", "<a>«&#xD800;»</a>", "<a>«&#X41;»</a>", "<a>«&#;»</a>", "<a>«&#6a;»</a>", "<a>«&#x100000041;»</a>"},
		ErrDuplicateAttr: {"<a x='' «x»=''/>", "<a xmlns:p='u' xmlns:q='u' p:x='' «q:x»=''/>", "<a xmlns='u' «xmlns»='u'/>", "<a" + repeat(" x%d=''", 20) + " «x7»='' x1=''/>"},
		ErrPrefix: {"<«p»:a/>", "<a «p»:x=''/>", "<a><b xmlns:p='u'/><«p»:c/></a>", "<a «xmlns:p»=''/>", "<a «xmlns:xml»='u'/>", "<a «xmlns:xmlns»='u'/>",
			"<a «xmlns»='" + XMLNamespace + "'/>", "<?xml version='1.0' encoding='latin1'?><a x='\xe9\xe9' «p»:x=''/>"},
		ErrDTD:     {"«<!DOCTYPE» a [<!ENTITY e 'x'>]><a>&e;</a>"},
		ErrDepth:   {strings.Repeat("<a>", MaxDepth) + "<«b»/>"},
		ErrCharset: {"<?xml version='1.0' encoding='«x-none»'?><a/>", "«\xff\xfe\x00\x00»<\x00\x00\x00"},
	} {
		for _, marked := range docs {
			before, rest, _ := strings.Cut(marked, "«")
			faulty, after, _ := strings.Cut(rest, "»")
			trace(&s, before+faulty+after)
			if e := s.Err(); e.Kind != kind || e.Span != (Span{len(before), len(faulty)}) {
				t.Errorf("%q: got %v (%v), want: %v", marked, e, e.Span, kind)
			}
		}
	}
}

func TestSkip(t *testing.T) {
	const element = `<p:b xmlns:r="w" q:x="" r:x=""><c/><p:c/></p:b>`
	var s Scanner
	s.Reset([]byte(`<a xmlns:p="u" xmlns:q="v" xmlns:unused="x">` + element + `</a>`))
	s.Next()
	s.Next()
	got, borrowed := s.Skip(nil)
	if string(got) != element || fmt.Sprint(borrowed) != "[{p u} {q v} { }]" || !s.Next() || !s.Name.Is("", "a") {
		t.Errorf("got %s, which borrows %v", got, borrowed)
	}
}

func TestEncodingNamesMeanWhatTheySay(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"ISO-8859-1", "\x80\x81\x9f\xe9", "\u0080\u0081\u009fé"},
		{"latin1", "\x93", "\u0093"},
		{"ISO-8859-9", "\x80\xfd", "\u0080ı"},
		{"ISO-8859-11", "\x85\xa1", "\u0085ก"},
		{"ISO-8859-15", "\x80\xa4", "\u0080€"},
		{"windows-1252", "\x80", "€"},
		{"CP1254", "\x80", "€"},
		{"US-ASCII", "plain", "plain"},
		{"US-ASCII", "\xe9", ""},
	} {
		var s Scanner
		s.Reset([]byte("<?xml version='1.0' encoding='" + c.name + "'?><a>" + c.text + "</a>"))
		got := ""
		s.Next() // the start tag
		if s.Next() {
			got = s.Text().String()
		}
		if got != c.want || (s.Err().Kind == ErrUTF8) != (c.want == "") {
			t.Errorf("%q in %s: got %q, %v", c.text, c.name, got, s.Err())
		}
	}
}
