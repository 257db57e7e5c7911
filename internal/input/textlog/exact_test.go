package textlog_test

import (
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
)

func TestOneExactMessageKeepsItsBytes(t *testing.T) {
	change := func(from, to string) string { return strings.Replace(wire(invite), from, to, 1) }
	for name, text := range map[string]string{
		"length too large":      change("Length: ", "Length: 9"),
		"length too small":      change("Length: 9", "Length: 1"),
		"length negative":       change("Length: ", "Length: -"),
		"spaces after version":  change("SIP/2.0\r", "SIP/2.0  \r"),
		"broken version":        change("SIP/2.0\r", "SIP/two\r"),
		"one bare LF":           change("tag=1\r\n", "tag=1\n"),
		"a lone CR":             change("tag=1", "tag\r=1"),
		"no closing blank line": strings.TrimSuffix(wire(ok), "\r\n"),
		"surplus":               wire(ok) + "surplus",
		"binary body":           wire(request("MESSAGE", "application/octet-stream", "\x00\x01\x02\x1b[0m\xff\xfe\x03\x04\x05\x06\x00")),
		"quoted message":        wire(request("MESSAGE", "text/plain", "U 192.0.2.1:5060 -> 192.0.2.2:5060\n"+ok)),
		"trailing octets":       wire(ok) + strings.Replace(change("Length: 9", "Length: 1"), "c1@", "c2@", 1),
	} {
		t.Run(name, func(t *testing.T) {
			got, stats := read(t, text)
			if len(got) != 1 || string(got[0].Data) != text || got[0].Pasted || got[0].Protocol != model.SIP || stats.Format != "raw SIP" {
				t.Errorf("got %q as %s", contents(got), stats.Format)
			}
		})
	}
}

func TestExactStream(t *testing.T) {
	messages := append([]string{
		request("MESSAGE", "text/plain", "no line end"),
		request("REFER", "application/resource-lists+xml", strings.TrimSpace(list)),
	}, all...)
	for _, between := range []string{"", "\n\n"} {
		got, _ := read(t, wire(between+strings.Join(messages, between)+between))
		expect(t, got, messages...)
		expectPasted(t, got, false)
	}
	got, _ := read(t, wire(strings.Join(messages, "")))
	if at := got[1].Lines[0]; at != (model.Line{Number: 10, Indent: int32(len("no line end"))}) {
		t.Errorf("the second message starts at %v", at)
	}
}

func TestWrongLengthInAStreamSwallowsNothing(t *testing.T) {
	for _, length := range []string{"1", "999"} {
		wrong := strings.Replace(invite, "Length: 9", "Length: "+length, 1)
		got, _ := read(t, wire(ok+wrong+ok+wrong))
		expect(t, got, ok, wrong, ok, wrong)
		expectPasted(t, got, false)
	}
}

func TestLoneBodies(t *testing.T) {
	const fragment = "SIP/2.0 200 OK\nTo: <sip:bob@b.example>\n"
	const headless = "SIP/2.0 200 OK\nCSeq: 1 BYE\n\n"
	wide := "\xff\xfe" + strings.Join(strings.Split(list, ""), "\x00") + "\x00"
	for name, c := range map[string]struct {
		text, want string
		kind       model.Protocol
		pasted     bool
	}{
		"SDP":                  {wire(offer), wire(offer), model.SDP, false},
		"SDP with LF":          {offer, wire(offer), model.SDP, true},
		"SDP in prose":         {"Offer:\n" + prefixed("  ", offer) + "\nBye\n", wire(offer), model.SDP, true},
		"SDP double spaced":    {strings.ReplaceAll(offer, "\n", "\n\n"), wire(offer), model.SDP, true},
		"SDP without version":  {offer[4:], wire(offer[4:]), model.SDP, true},
		"sipfrag":              {wire(fragment), wire(fragment), model.Sipfrag, false},
		"sipfrag with LF":      {fragment + "\n", wire(fragment), model.Sipfrag, true},
		"status line":          {"SIP/2.0 100 Trying", "SIP/2.0 100 Trying\r\n", model.Sipfrag, true},
		"indented status line": {"\n\n  SIP/2.0 100 Trying\n", "SIP/2.0 100 Trying\r\n", model.Sipfrag, true},
		"headers alone":        {fragment[15:] + "\n", wire(fragment[15:]), model.Sipfrag, true},
		"indented headers":     {prefixed("  ", "P-Answer-State: Confirmed\nPrivacy: id\n"), "P-Answer-State: Confirmed\r\nPrivacy: id\r\n", model.Sipfrag, true},
		"SDP in an e-mail":     {"To: bob@b.example\nSubject: sip:bob fails\n\n" + offer, wire(offer), model.SDP, true},
		"response with a CSeq": {wire(headless), wire(headless), model.SIP, false},
		"list":                 {list, list, model.ResourceList, false},
		"list in UTF-16":       {wide, wide, model.ResourceList, false},
		"list with a prefix":   {"<rl:resource-lists/>", "<rl:resource-lists/>", model.ResourceList, false},
		"list in prose":        {"The list:\n\n" + list + "\nBye\n", wire(list), model.ResourceList, true},
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := read(t, c.text)
			if len(got) != 1 || string(got[0].Data) != c.want || got[0].Protocol != c.kind || got[0].Pasted != c.pasted {
				t.Errorf("got %q: %+v", contents(got), got)
			}
		})
	}
}
