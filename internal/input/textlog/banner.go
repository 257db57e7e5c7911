package textlog

import (
	"bytes"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

const (
	formatAsterisk   = "Asterisk log"
	formatFreeSWITCH = "FreeSWITCH log"
	formatPjsua      = "pjsua log"
	formatSIPp       = "SIPp log"
	formatNgrep      = "ngrep output"
	formatSngrep     = "sngrep export"
	formatRaw        = "raw SIP"
	formatPasted     = "pasted SIP"
)

// banner is the line with which a log announces a message. The zero value stands
// for a message that has none.
type banner struct {
	format    string
	line      model.Line
	time      time.Time
	src, dst  netip.AddrPort
	transport model.Transport
	size      int  // of the message on the wire, or 0
	repeat    bool // the log has shown this message already

	// The rest is ngrep's.
	flow     string // names a direction of a TCP connection
	fragment bool   // an IP fragment other than the first
	quoted   bool   // by ICMP or another protocol that does not carry SIP
	length   int    // of the banner, as the payload may follow on its line
}

func (b *banner) message(kind model.Protocol) model.Message {
	return model.Message{Protocol: kind, Time: b.time, Src: b.src, Dst: b.dst, Transport: b.transport}
}

// dialects lists the banners. The clue is a cheap test that spares most lines
// the pattern. The patterns' group names are read by banner.set.
var dialects = []struct {
	format, clue string
	pattern      *regexp.Regexp
}{
	{formatAsterisk, "<--- ", regexp.MustCompile(
		`<--- (?:Received|Transmitting) SIP \w+ \((?P<size>\d+) bytes\) (?P<way>from|to) (?P<transport>\w+):(?P<peer>\S+) --->`)},
	{formatAsterisk, "SIP read from", regexp.MustCompile(
		`<---? SIP read (?P<way>from) (?:(?P<transport>UDP|TCP|TLS|WSS?):(?://)?)?(?P<peer>\S+)`)},
	{formatAsterisk, "NAT) to ", regexp.MustCompile(
		`(?:Transmitting|Retransmitting #\d+) \((?:no )?NAT\) (?P<way>to) (?P<peer>\S+)`)},
	{formatFreeSWITCH, " bytes ", regexp.MustCompile(
		`(?:recv|sen[dt]) (?P<size>\d+) bytes (?P<way>from|to) (?P<transport>\w+)/(?P<peer>[^\s;]+)\S* at (?P<time>.*)`)},
	{formatPjsua, " bytes ", regexp.MustCompile(
		`[RT]X (?P<size>\d+) bytes .* (?P<way>from|to) (?P<transport>\w+) (?P<peer>\S+:\d+):(?:\s|$)`)},
	{formatPjsua, " bytes packet ", regexp.MustCompile(
		`Error processing (?P<size>\d+) bytes packet (?P<way>from) (?P<transport>\w+) (?P<peer>\S+)`)},
	{formatSIPp, " message ", regexp.MustCompile(
		`^(?P<transport>[A-Z]+) message (?:sent|received) [(\[](?P<size>\d+)\]? bytes`)},
	{formatSIPp, " message", regexp.MustCompile(
		`^(?P<repeat>Unexpected [A-Z]+ message received|Dead call \S+ received a [A-Z]+ message):`)},
	{formatNgrep, " -> ", regexp.MustCompile(
		`^#*(?P<protocol>[UTI?])(?:\(\d+\))? (?:(?P<time>[\d/]+ [\d:.]+) |\+(?P<delta>[\d.]+) )?(?P<src>\S+) -> (?P<dst>\S+)` +
			`(?: \[[A-Z]+\])?(?: \d+:\d+)?(?: (?P<fragment>\+)?\d+@\d+:\d+)?(?: #\d+)?`)},
	{formatSngrep, " -> ", regexp.MustCompile(
		`^(?P<time>\d{4}/\d\d/\d\d [\d:.]+) (?P<src>\S+:\d+) -> (?P<dst>\S+:\d+)(?:\s|$)`)},
}

const (
	minBanner = len("U a:1 -> b:2")
	maxBanner = 512
)

func parseBanner(text []byte, c *clock) (banner, bool) {
	margin := marginLength(text)
	text = text[margin:min(len(text), margin+maxBanner)]
	if len(text) < minBanner || isSDPLine(text) || isCommonHeader(text) {
		return banner{}, false
	}
	size := len(text)
	if contains(text, noBreakSpace) {
		text = bytes.ReplaceAll(text, []byte(noBreakSpace), []byte(" "))
	}
	for _, d := range dialects {
		if !contains(text, d.clue) {
			continue
		}
		if groups := d.pattern.FindSubmatch(text); groups != nil {
			group := func(name string) []byte {
				if i := d.pattern.SubexpIndex(name); i >= 0 {
					return groups[i]
				}
				return nil
			}
			b := banner{format: d.format, length: margin + len(groups[0]) + size - len(text)}
			b.setTime(group, text, c)
			b.set(group)
			return b, d.format != formatNgrep || bytes.ContainsAny(group("src"), ".:")
		}
	}
	return banner{}, false
}

// isCommonHeader reports a header that is surely no log's prefix, whatever its
// value quotes.
func isCommonHeader(text []byte) bool {
	name, _ := splitHeader(text)
	return name != nil && name[0] <= 'Z' && (len(name) < 2 || name[1] >= 'a' || name[1] == '-' || name[1] == 'S')
}

func (b *banner) setTime(group func(string) []byte, text []byte, c *clock) {
	if delta, err := time.ParseDuration(string(group("delta")) + "s"); err == nil {
		b.time = c.advance(delta)
	} else if own := group("time"); own != nil {
		b.time = c.read(own)
	} else {
		b.time = c.read(text)
	}
}

func (b *banner) set(group func(string) []byte) {
	b.size, _ = strconv.Atoi(string(group("size"))) // 0 if there is none
	b.repeat = group("repeat") != nil
	b.transport = transports[strings.ToUpper(string(bytes.TrimRight(group("transport"), "6")))]
	b.src, b.dst = parseAddress(group("src")), parseAddress(group("dst"))
	switch string(group("way")) {
	case "from":
		b.src = parseAddress(group("peer"))
	case "to":
		b.dst = parseAddress(group("peer"))
	}
	switch string(group("protocol")) {
	case "U":
		b.transport = model.UDP
	case "T":
		b.transport, b.flow = model.TCP, string(group("src"))+" "+string(group("dst"))
	case "I", "?":
		b.quoted = true
	}
	b.fragment = group("fragment") != nil
}

var transports = map[string]model.Transport{
	"UDP": model.UDP, "TCP": model.TCP, "TLS": model.TLS, "SCTP": model.SCTP,
	"WS": model.WebSocket, "WSS": model.WebSocket,
}

// parseAddress reads host:port. Logs put brackets around IPv4 addresses and leave
// them off IPv6 ones, which netip.ParseAddrPort refuses.
func parseAddress(b []byte) netip.AddrPort {
	b = bytes.TrimSuffix(b, []byte(":"))
	colon := bytes.LastIndexByte(b, ':')
	if colon < 0 {
		return netip.AddrPort{}
	}
	addr, addrErr := netip.ParseAddr(string(bytes.Trim(b[:colon], "[]")))
	port, portErr := strconv.ParseUint(string(b[colon+1:]), 10, 16)
	if addrErr != nil || portErr != nil {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(addr.Unmap().WithZone(""), uint16(port))
}
