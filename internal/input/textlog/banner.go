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

// banner is the line with which a log announces a message. The zero value stands
// for a message that has none.
type banner struct {
	form      *form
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

// isEndMark reports whether text is what the log prints below a whole message.
func (b *banner) isEndMark(text []byte) bool {
	return b.form != nil && b.form.endMark != "" && hasPrefix(text, b.form.endMark)
}

func (b *banner) message(kind model.Protocol) model.Message {
	return model.Message{Protocol: kind, Time: b.time, Src: b.src, Dst: b.dst, Transport: b.transport}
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
	for _, f := range &forms {
		for _, p := range f.banners {
			if !contains(text, p.clue) {
				continue
			}
			if groups := p.pattern.FindSubmatch(text); groups != nil {
				b, ok := f.readBanner(bannerGroups{p.pattern, groups}, text, c)
				b.length = margin + len(groups[0]) + size - len(text)
				return b, ok
			}
		}
	}
	return banner{}, false
}

func (f *form) readBanner(group bannerGroups, text []byte, c *clock) (banner, bool) {
	b := banner{form: f}
	b.setTime(group, text, c)
	b.set(group)
	if f.refine == nil {
		return b, true
	}
	return f.refine(b, group)
}

// bannerGroups is a match of a bannerPattern.
type bannerGroups struct {
	pattern *regexp.Regexp
	groups  [][]byte
}

// named returns nil for a group that the pattern lacks or that did not match.
func (g bannerGroups) named(name string) []byte {
	if i := g.pattern.SubexpIndex(name); i >= 0 {
		return g.groups[i]
	}
	return nil
}

// isCommonHeader reports a header that is surely no log's prefix, whatever its
// value quotes.
func isCommonHeader(text []byte) bool {
	name, _ := splitHeader(text)
	return name != nil && name[0] <= 'Z' && (len(name) < 2 || name[1] >= 'a' || name[1] == '-' || name[1] == 'S')
}

func (b *banner) setTime(group bannerGroups, text []byte, c *clock) {
	if delta, err := time.ParseDuration(string(group.named("delta")) + "s"); err == nil {
		b.time = c.advance(delta)
	} else if own := group.named("time"); own != nil {
		b.time = c.read(own)
	} else {
		b.time = c.read(text)
	}
}

func (b *banner) set(group bannerGroups) {
	b.size, _ = strconv.Atoi(string(group.named("size"))) // 0 if there is none
	b.repeat = group.named("repeat") != nil
	b.transport = transports[strings.ToUpper(string(bytes.TrimRight(group.named("transport"), "6")))]
	b.src, b.dst = parseAddress(group.named("src")), parseAddress(group.named("dst"))
	switch string(group.named("way")) {
	case "from":
		b.src = parseAddress(group.named("peer"))
	case "to":
		b.dst = parseAddress(group.named("peer"))
	}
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
