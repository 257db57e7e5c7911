package sdp

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

// nameRules are about words that the grammar accepts but a receiver will not know.
var nameRules = []rules.Rule{{
	ID: "sdp/name-in-wrong-case", Severity: rules.Warning, Source: "RFC 4566 5, 5.14",
	Why:    "Values in SDP are case-significant. A strict receiver takes Rtpmap for an unknown attribute and ignores it, and refuses a stream of type Application.",
	Except: "Codec names and format parameters.",
	On:     onSDP, Check: rules.PartCheck(wrongCase),
}, {
	ID: "sdp/misspelt-name", Severity: rules.Warning, Source: "RFC 4566 5.13, 5.14",
	Why:    "Receivers ignore an attribute that they do not know and refuse an unknown media type, so a slip in a name fails without a word.",
	Except: "Unknown names that resemble no known one.",
	On:     onSDP, Check: rules.PartCheck(misspeltNames),
}, {
	ID: "sdp/unknown-address-type", Severity: rules.Warning, Source: "RFC 4566 5.7",
	Why:    "The Internet's address types are IP4 and IP6. A receiver cannot use an address that is marked IPv6 or anything else.",
	Except: "Networks other than IN.",
	On:     onSDP, Check: rules.PartCheck(eachSection(unknownAddressType)),
}, {
	ID: "sdp/obsolete-line", Severity: rules.Note, Source: "RFC 8866 5.12, 6.1, 6.2",
	Why: "RFC 4566 allows k=, a=cat and a=keywds, but RFC 8866 made them obsolete. A newer receiver discards a key that is sent in k=.",
	On:  onSDP, Check: rules.PartCheck(eachSection(obsoleteLines)),
}, {
	ID: "sdp/time-zone-without-repeat", Severity: rules.Note, Source: "RFC 8866 5.11",
	Why: "A z= line adjusts repeat times. RFC 4566 allows one without an r= line, but for RFC 8866 that is a syntax error.",
	On:  onSDP,
	Check: rules.PartCheck(func(c *rules.PartContext) {
		if zones, ok := c.Part.SDP.Find('z'); ok {
			if _, repeats := c.Part.SDP.Find('r'); !repeats {
				c.Report(zones.Text(), "z= without an r= line: RFC 8866 expects it only after repeat times")
			}
		}
	}),
}}

var (
	mediaTypes = []string{"audio", "application", "video", "message", "text", "image"}
	protos     = []string{"RTP/AVP", "udp", "TCP/MSRP", "TCP/TLS/MSRP", "RTP/AVPF", "RTP/SAVP", "RTP/SAVPF"}

	attributeNames = func() (names []string) {
		for attr := sdpx.AttrRTPMap; attr <= sdpx.AttrMaxSize; attr++ {
			names = append(names, attr.String())
		}
		return names
	}()
	// lookAlikes are in real use, and one slip away from a known attribute.
	lookAlikes = []string{"mptime", "xptime", "vptime", "rtsp", "rtp", "srtcp", "tcp", "active"}
)

func wrongCase(c *rules.PartContext) {
	attributesInWrongCase(c.MessageContext, &c.Part.SDP.Section)
	for i := range c.Part.Streams {
		s := &c.Part.Streams[i]
		expectCase(c.MessageContext, "media type", s.Type, mediaTypes...)
		if !s.Proto.Equal("UDP") || s.Floor { // some registered uses write UDP
			expectCase(c.MessageContext, "transport", s.Proto, protos...)
		}
		if s.Floor {
			expectCase(c.MessageContext, "format", sdpx.Text(s.Formats), "TBCP")
		}
		attributesInWrongCase(c.MessageContext, &s.Media.Section)
	}
}

func attributesInWrongCase(c *rules.MessageContext, section *sdpx.Section) {
	for i := range section.Lines {
		if line := &section.Lines[i]; line.Attr() != sdpx.AttrOther {
			if name := attributeNames[line.Attr()-sdpx.AttrRTPMap]; !bytes.HasPrefix(line.Value(), []byte(name)) {
				expectCase(c, "attribute", line.AttrName(), name)
			}
		}
	}
}

func expectCase(c *rules.MessageContext, what string, word sdpx.Text, names ...string) {
	for _, name := range names {
		if word.Equal(name) {
			return
		}
		if word.EqualFold(name) {
			c.Report(word, "%s %q is in the wrong case: expected %q", what, word, name)
			return
		}
	}
}

var misspeltAttributes = eachSection(func(c *rules.PartContext, section *sdpx.Section, attrs decode.Attrs) {
	if !attrs.Has(sdpx.AttrOther) {
		return
	}
	for line := range section.Attrs(sdpx.AttrOther) {
		name := line.AttrName()
		meant := spelling.Meant(name, attributeNames...)
		// A name that is no token has its own finding, and one after "x-" is private.
		if meant != "" && !bytes.ContainsAny(name, "=; \t") && !name[:2].EqualFold("x-") && !slices.ContainsFunc(lookAlikes, name.EqualFold) {
			c.Report(name, "unknown attribute %q, which receivers ignore; did you mean %q?", name, meant)
		}
	}
})

func misspeltNames(c *rules.PartContext) {
	misspeltAttributes(c)
	for i := range c.Part.Streams {
		if s := &c.Part.Streams[i]; s.Live && !slices.ContainsFunc(mediaTypes, s.Type.Equal) {
			if meant := spelling.Meant(s.Type, mediaTypes...); meant != "" {
				c.Report(s.Type, "unknown media type %q; did you mean %q?", s.Type, meant)
			}
		}
	}
}

func unknownAddressType(c *rules.PartContext, section *sdpx.Section, _ decode.Attrs) {
	line, ok := section.Find('c')
	if !ok || bytes.HasPrefix(line.Value(), []byte("IN IP4 ")) || bytes.HasPrefix(line.Value(), []byte("IN IP6 ")) {
		return
	}
	var conn sdpx.Connection
	switch {
	case conn.Parse(line.Value()) != nil || !conn.NetType.EqualFold("IN"):
	case !conn.NetType.Equal("IN"):
		c.Report(conn.NetType, `connection network type %q is in the wrong case: expected "IN"`, conn.NetType)
	default:
		c.Report(conn.AddrType, `unknown connection address type %q: expected "IP4" or "IP6"`, conn.AddrType)
	}
}

func obsoleteLines(c *rules.PartContext, section *sdpx.Section, attrs decode.Attrs) {
	if key, ok := section.Find('k'); ok {
		c.Report(key.Text()[:len("k=")], "the k= line is obsolete: RFC 8866 forbids sending it")
	}
	if !attrs.Has(sdpx.AttrOther) || section != &c.Part.SDP.Section {
		return
	}
	for line := range section.Attrs(sdpx.AttrOther) {
		if name := line.AttrName(); name.Equal("cat") || name.Equal("keywds") {
			c.Report(name, "a=%s is obsolete: RFC 8866 advises against sending it", name)
		}
	}
}
