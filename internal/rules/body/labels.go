package body

import (
	"bytes"
	"net/url"
	"strings"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/confinfo"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
)

// labelRules are about the type and the identifier by which a part is found.
var labelRules = []rules.Rule{{
	ID: "body/misspelt-content-type", Severity: rules.Warning, Source: "RFC 3261 7.4.1, 8.2.3",
	Why:    "A receiver goes by the type alone. It refuses or ignores a body whose type it does not know, whatever the content.",
	Except: "Unknown types that resemble no known one.",
	On:     rules.On{Messages: rules.AnySIP, Part: decode.OtherPart}, Check: rules.PartCheck(misspeltType),
}, {
	ID: "body/part-without-content-type", Severity: rules.Warning, Source: "RFC 2046 5.1",
	Why:    "A part without Content-Type is plain text. If it holds SDP or XML, the receiver will not treat it as such.",
	Except: "A part that does hold plain text.",
	On:     rules.On{Messages: rules.AnySIP, Part: decode.OtherPart}, Check: rules.PartCheck(untypedPart),
}, {
	ID: "body/cid-without-part", Severity: rules.Error, Source: "RFC 5368 7; RFC 5318 6; RFC 2392 2",
	Why:    "A cid: URL in Refer-To or P-Refused-URI-List points to the body part with that Content-ID. If there is none, the receiver has no list to act on.",
	Except: "A URL that matches once its escapes are undone; a URL that matches without what follows a question mark; a Content-ID among the SIP headers, which names the whole body; a body that is compressed, encrypted or given by reference.",
	On:     rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderReferTo, sipmsg.HeaderPRefusedURIList)}, Check: rules.MessageCheck(danglingCIDs),
}}

var knownTypes = []string{
	"application/sdp", sipfrag.ContentType, resourcelists.ContentType, "application/poc-settings+xml", confinfo.ContentType, "multipart/mixed",
}

func misspeltType(c *rules.PartContext) {
	p := c.Part
	name, _, _ := bytes.Cut(p.Headers.Get(sipmsg.HeaderContentType), []byte(";"))
	name = bytes.TrimSpace(name)
	meant := spelling.Meant(name, knownTypes...)
	// Many real types are as near to application/sdp as a slip is.
	if meant == "" || meant == knownTypes[0] && !looksLikeSDP(p.Body) || p.Encoded {
		return
	}
	if _, err := p.Headers.ContentType(); err == nil {
		c.Report(name, "unknown Content-Type %q; did you mean %q?", sipmsg.Text(name), meant)
	}
}

func looksLikeSDP(content []byte) bool { return bytes.HasPrefix(content, []byte("v=0")) }

func untypedPart(c *rules.PartContext) {
	p := c.Part
	if p.Depth == 0 || p.Headers.Has(sipmsg.HeaderContentType) || c.Parts[0].Faulty {
		return
	}
	if looksLikeSDP(p.Body) {
		c.Report(p.LineAt(0), "a multipart part holds SDP but has no Content-Type: expected application/sdp")
	} else if bytes.HasPrefix(p.Body, []byte("<?xml")) || bytes.HasPrefix(p.Body, []byte("<resource-lists")) {
		c.Report(p.LineAt(0), "a multipart part holds XML but has no Content-Type: expected one such as %s", resourcelists.ContentType)
	}
}

func danglingCIDs(c *rules.MessageContext) {
	var ids map[string]bool
	check := func(header string, link sipmsg.Text) {
		const scheme = "cid:"
		if len(link) < len(scheme) || !link[:len(scheme)].EqualFold(scheme) {
			return
		}
		if ids == nil {
			ids = contentIDs(c)
		}
		// A PoC client appends header fields, as if to a SIP URI.
		bare, _, _ := strings.Cut(string(link[len(scheme):]), "?")
		whole, _ := url.PathUnescape(string(link[len(scheme):]))
		if id, err := url.PathUnescape(bare); err == nil && !ids[id] && (whole == "" || !ids[whole]) && !ids[unreadID] {
			c.Report(link, "%s points to %s, but no body part has Content-ID: <%s>", header, link, sipmsg.Text(id))
		}
	}
	if target := c.Value(sipmsg.HeaderReferTo); c.Valid(sipmsg.HeaderReferTo) && mentionsCID(target) {
		address, _ := c.SIP.ReferTo()
		check("Refer-To", address.URI.Text())
	}
	if !c.Has.Has(sipmsg.HeaderPRefusedURIList) {
		return
	}
	for refused, err := range c.SIP.Addresses(sipmsg.HeaderPRefusedURIList) {
		if members, ok := refused.Params.Get("members"); ok && err == nil {
			check("P-Refused-URI-List", bytes.Trim(members, `"<>`))
		}
	}
}

// mentionsCID spares the usual Refer-To from being parsed again.
func mentionsCID(value sipmsg.Text) bool {
	for i := len("cid"); i < len(value); i++ {
		if value[i] == ':' && value[i-len("cid"):i].EqualFold("cid") {
			return true
		}
	}
	return false
}

// unreadID stands among the identifiers for those that a fault or a cut may hide.
const unreadID = "<unread>"

func contentIDs(c *rules.MessageContext) map[string]bool {
	ids := map[string]bool{unreadID: c.Broken.Has(sipmsg.HeaderContentID) || c.Broken.Has(sipmsg.HeaderContentLength)}
	for i := range c.Parts {
		p := &c.Parts[i]
		if p.Kind == decode.Multipart && p.Faulty || p.Encoded && p.Type.IsMultipart() || wrapsContent(p) {
			ids[unreadID] = true
		}
		if id, err := p.Headers.ContentID(); err == nil {
			ids[string(id.Text)] = true
		} else if id := p.Headers.Get(sipmsg.HeaderContentID); id != nil {
			ids[strings.Trim(string(id), "<>")] = true
		}
	}
	return ids
}

// wrapsContent reports whether the part stands for content that has headers of its own.
func wrapsContent(p *decode.Part) bool {
	return p.Type.Is("message/external-body") || p.Type.Is("application/pkcs7-mime")
}
