package textlog_test

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html/charset"

	"github.com/pocwire/pocwire/internal/model"
)

func TestWaysToPasteGiveTheSameMessages(t *testing.T) {
	plain := strings.Join(all, "\n")
	ends := func(end string) string { return strings.ReplaceAll(plain, "\n", end) }
	for name, text := range map[string]string{
		"LF":               plain,
		"no blank between": strings.Join(all, ""),
		"CR":               ends("\r"),
		"CR CR LF":         ends("\r\r\n"),
		"double spaced":    ends("\n\n"),
		"the same in CRLF": ends("\r\n\r\n"),
		"trailing spaces":  ends("  \n"),
		"title":            wire("Trace from Monday\n\n" + plain),
		"BOM":              "\ufeff" + wire(plain),
		"indented":         prefixed("    ", plain),
		"indented CRLF":    wire(prefixed("\t", plain)),
		"no-break spaces":  prefixed("\u00a0\u00a0", plain),
		"quoted":           "Ann wrote:\n" + strings.ReplaceAll(prefixed("> > ", plain), " \n", "\n") + "\nAny idea?\n",
		"coloured":         prefixed("\x1b[1;32m", ends("\x1b[0m\n")),
		"prefix per line":  prefixed("Mar  3 10:00:01 sbc proxy[71]: ", plain),
		"prose between":    strings.Join(all, "\nNote: this is what came next.\nINVITE is what we expected\n\n"),
		"prose adjacent":   strings.Join(all, "and then we saw this\n"),
		"fences":           "```\n" + strings.Join(all, "```\n\n```\n") + "```\n",
		"rules":            strings.Join(all, "==========\n") + "\n\n\n-- \nAnn\n",
		"log lines":        strings.Join(all, "2024-05-01 10:00:00 a=b done\n"),
		"no final newline": strings.TrimSuffix(plain, "\n"),
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := read(t, text)
			expect(t, got, all...)
			expectPasted(t, got, true)
		})
	}
}

func TestFileThatChangesToLF(t *testing.T) {
	got, _ := read(t, wire(ok+ok[:60])+ok[60:]+invite)
	expect(t, got, ok, ok, invite)
	expectPasted(t, got[1:], true)
}

func TestContentLengthIsOnlyAHint(t *testing.T) {
	for _, length := range []string{"12", "120", "9000", "none"} {
		var messages []string
		for _, m := range []string{invite, refer, multipart, notify} {
			before, after, _ := strings.Cut(m, "Content-Length: ")
			_, after, _ = strings.Cut(after, "\n")
			messages = append(messages, before+"Content-Length: "+length+"\n"+after)
		}
		t.Run(length, func(t *testing.T) {
			got, _ := read(t, strings.Join(messages, "\n"))
			expect(t, got, messages...)
			got, _ = read(t, strings.Join(messages, "\nWhy does that fail?\n\n"))
			expect(t, got, messages...)
		})
	}
}

func TestBrokenLinesStayInAPaste(t *testing.T) {
	for _, change := range [][2]string{
		{"To: ", "To "},
		{"Call-ID:", "this is no header\nnor this\nCall-ID:"},
		{"\n\nv=0", "\nMax-Forwards 70\n\nv=0"},
		{"t=0 0", "t 0 0"},
		{"v=0", "version 0"},
		{" SIP/2.0\n", "\n"},
		{" SIP/2.0\n", " HTTP/1.1\n"},
		{"INVITE sip:", "INVITE sip: "},
		{"Content-Type: application/sdp\n", ""},
		{"application/sdp", "application/xml"},
		{"To:", "Subject: recv 9 bytes from udp/[::1]:5 at INVITE sip:a SIP/2.0\nTo:"},
	} {
		t.Run(change[1], func(t *testing.T) {
			broken := strings.Replace(invite, change[0], change[1], 1)
			got, _ := read(t, ok+broken+"\n"+ok)
			expect(t, got, ok, broken, ok)
		})
	}
}

func TestPasteIsRepaired(t *testing.T) {
	noReason := strings.Replace(ok, "200 OK", "200 ", 1)
	unnamed := request("INVITE", "application/sdp", strings.Replace(offer, "s=-", "s= ", 1))
	for name, c := range map[string]struct{ text, want string }{
		"no closing blank line":    {strings.TrimSpace(ok), ok},
		"prose below the headers":  {strings.TrimSpace(ok) + "\nThanks for any help\nAnn\n", ok},
		"lost blank line":          {strings.Replace(invite, "\n\n", "\n", 1), invite},
		"two blank lines":          {strings.Replace(invite, "\n\n", "\n\n\n", 1), invite},
		"first line not indented":  {strings.TrimLeft(prefixed("   ", folded), " "), folded},
		"the same in CRLF":         {wire(strings.TrimLeft(prefixed("   ", folded), " ")), folded},
		"first line in a log line": {"10:00:00.123 proxy got " + invite, invite},
		"another thread's line":    {strings.Replace(invite, "To:", "[10:00:00] timer fired\nTo:", 1), invite},
		"space after the code":     {strings.Replace(noReason, " \n", "\n", 1), noReason},
		"space as session name":    {strings.Replace(unnamed, " \n", "\n", 1), unnamed},
		"editor cut the last CRLF": {wire(strings.TrimSpace(invite)), invite},
		"editor added spaces":      {strings.ReplaceAll(invite, "\n", " \r\n"), invite},
		"the same without a body":  {strings.ReplaceAll(ok, "\n", " \r\n"), ok},
		"prose below a CRLF body":  {wire(invite + "\nRegards\n"), invite},
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := read(t, c.text)
			expect(t, got, c.want)
			expectPasted(t, got, true)
		})
	}
}

func TestLinesPointIntoTheFile(t *testing.T) {
	got, _ := read(t, "title\n\n> SIP/2.0 200 OK\n>\n> Via: x\n>\n>  ;y\n>\n> l: 0\n")
	want := []model.Line{{Number: 3, Indent: 2}, {Number: 5, Indent: 2}, {Number: 7, Indent: 2}, {Number: 9, Indent: 2}, {Number: 9, Indent: 2}}
	expect(t, got, "SIP/2.0 200 OK\nVia: x\n ;y\nl: 0\n\n")
	if !slices.Equal(got[0].Lines, want) {
		t.Errorf("Lines = %v, want %v", got[0].Lines, want)
	}
}

func TestTextWithoutMessages(t *testing.T) {
	for _, text := range []string{
		"", "\n\n",
		"INVITE your friends\nDate: Monday\n",
		"INVITE sip:bob@b.example is what we send.\nNote: it fails\n",
		"We expect\nSIP/2.0 200 OK\nbut nothing comes.\n",
		"GET / HTTP/1.1\r\nHost: a.example\r\n\r\n",
		"From: ann@a.example\nTo: bob@b.example\nSubject: SIP/2.0 200 OK\n\nHello\n",
		"    Request-Line: INVITE sip:a SIP/2.0\n        Method: INVITE\n    Message Header\n        Via: SIP/2.0/UDP a\n",
		"<?xml version=\"1.0\"?>\n<scenario><send><![CDATA[\n" + invite + "]]></send></scenario>\n",
		"<!-- <resource-lists> -->\n<presence/>\n",
		"v=1\nname=x\n",
		strings.Repeat("a log line\n", 20) + offer,
	} {
		if got, _ := read(t, text); len(got) > 0 {
			t.Errorf("found %q in %q", contents(got), text)
		}
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct{ encoding, bom, name, format string }{
		{"utf-16le", "\xff\xfe", "Zoë", "UTF-16LE"},
		{"utf-16be", "\xfe\xff", "Zoë", "UTF-16BE"},
		{"utf-16le", "", "Иван", "UTF-16LE"},
		{"utf-16be", "", "Иван", "UTF-16BE"},
		{"utf-8", "\xef\xbb\xbf", "Zoë", "UTF-8 with BOM"},
		{"windows-1252", "", "Jörg Müßig", "windows-1252 (guessed)"},
		{"windows-1251", "", "Иван Петров", "windows-1251 (guessed)"},
		{"shift_jis", "", "ソフト表", "shift_jis (guessed)"}, // Two of these end in a backslash's byte.
		{"gbk", "", "北京测试中心", "gbk (guessed)"},
		{"euc-kr", "", "김민수", "euc-kr (guessed)"},
	} {
		t.Run(c.format, func(t *testing.T) {
			want := strings.Replace(invite, "Ann", c.name, 1)
			e, _ := charset.Lookup(c.encoding)
			text, err := e.NewEncoder().String(wire(want))
			if err != nil {
				t.Fatal(err)
			}
			got, stats := read(t, c.bom+text)
			expect(t, got, want)
			expectPasted(t, got, true)
			if stats.Format != "pasted SIP, "+c.format {
				t.Errorf("Format = %q", stats.Format)
			}
		})
	}
}

func TestBodyKeepsItsDeclaredEncoding(t *testing.T) {
	want := request("MESSAGE", "application/xml", "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<a>\xe9</a>\n")
	got, _ := read(t, want)
	expect(t, got, want)
}
