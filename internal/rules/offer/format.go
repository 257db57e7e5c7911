package offer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

const firstDynamicType = 96

var formatRules = []rules.Rule{{
	ID: "offer/no-common-format", Severity: rules.Error, Source: "RFC 3264 6.1",
	Why:    "An accepted stream has at least one format of the offer. With none in common, the answer must refuse it with port 0.",
	Except: "Further formats beside an offered one; the same codec under another payload type; a dynamic type without a readable rtpmap; a potential configuration that the answer chooses (RFC 5939).",
	On:     described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		offered, answered := &p.Offered, &p.Answered
		if !sharesFormat(offered, answered) && !p.Disabled && sameTransport(p) && !isReconfigured(p) {
			c.Report(answered.Formats, "the answer accepts the %s stream with formats %s, none of which is a codec of the offer (%s)",
				answered.Media.Type(), sdpx.Text(answered.Formats), sdpx.Text(offered.Formats)).See(c.Step.Offer, theOffer)
		}
	})),
}, {
	ID: "offer/amr-configuration-differs", Severity: rules.Error, Source: "RFC 4867 8.3.1",
	Why:    "Octet alignment, CRCs, robust sorting, interleaving, channels and an offered mode-set fix the AMR payload format. An answer keeps them as offered or drops the payload type; otherwise the two sides decode noise.",
	Except: "An absent parameter against its explicit default; a mode-set that the offer left open; fewer modes than were offered, which is only a warning; a potential configuration that the answer chooses (RFC 5939).",
	On:     described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		for _, got := range p.Answered.Codecs {
			if !got.Encoding.EqualFold("AMR") && !got.Encoding.EqualFold("AMR-WB") {
				continue
			}
			if asked, ok := p.Offered.RTPMap(got.PayloadType); ok && sameCodec(asked, got.RTPMap) {
				compareAMR(c.DialogContext, p, asked, got.RTPMap)
			}
		}
	})),
}}

func sameCodec(a, b sdpx.RTPMap) bool {
	return a.ClockRate == b.ClockRate && view.EqualFold(a.Encoding, b.Encoding)
}

// sharesFormat gives the benefit of the doubt to whatever cannot be compared.
func sharesFormat(offered, answered *rules.Side) bool {
	if !answered.RTP {
		count := 0
		for got := range answered.Formats.All() {
			for asked := range offered.Formats.All() {
				count++
				if view.EqualFold(got, asked) || count > rules.MaxFormats*rules.MaxFormats {
					return true
				}
			}
		}
		return count == 0
	}
	asked, got := offered.Codecs, answered.Codecs
	return len(asked) == 0 || len(got) == 0 || slices.ContainsFunc(got, func(g rules.Codec) bool {
		return slices.ContainsFunc(asked, func(a rules.Codec) bool {
			if a.Mapped && g.Mapped {
				return sameCodec(a.RTPMap, g.RTPMap) || a.PayloadType == g.PayloadType && a.PayloadType < firstDynamicType
			}
			// A static codec may also be given a dynamic number, by name.
			return a.PayloadType == g.PayloadType || namesStatic(a, g) || namesStatic(g, a)
		})
	})
}

func namesStatic(named, static rules.Codec) bool {
	isStatic := !static.Mapped && int(static.PayloadType) < len(decode.StaticCodecs)
	return named.Mapped && isStatic && named.Encoding.EqualFold(decode.StaticCodecs[static.PayloadType].Name)
}

func compareAMR(c *rules.DialogContext, p *rules.StreamPair, asked, got sdpx.RTPMap) {
	offered, answered := &p.Offered, &p.Answered
	report := func(span []byte, name, have, want string) {
		if !isReconfigured(p) {
			c.Report(span, "%s payload type %d is answered with %s %s, but was offered with %s", got.Encoding, got.PayloadType, name, have, want).
				See(c.Step.Offer, theOffer).ToleratedIf(name == "mode-set" && narrowsModes(have, want))
		}
	}
	if asked.Channels() != got.Channels() {
		report(got.Encoding, "channels", strconv.Itoa(got.Channels()), strconv.Itoa(asked.Channels()))
		return
	}
	format := strconv.Itoa(int(got.PayloadType))
	want, _ := offered.Media.Fmtp(format)
	have, _ := answered.Media.Fmtp(format)
	if string(want) == string(have) {
		return
	}
	for _, name := range [...]string{"crc", "robust-sorting", "interleaving", "octet-align", "mode-set"} {
		if w, h := amrSetting(want, name), amrSetting(have, name); w != h && (name != "mode-set" || w != "0") {
			span := []byte(have)
			if len(span) == 0 {
				span = got.Encoding
			}
			report(span, name, h, w)
			return
		}
	}
}

// narrowsModes reports whether one mode-set, as amrSetting writes it, lies within another.
func narrowsModes(have, want string) bool {
	offered := strings.Split(strings.Trim(want, "{}"), ",")
	return have != "0" && !slices.ContainsFunc(strings.Split(strings.Trim(have, "{}"), ","), func(mode string) bool { return !slices.Contains(offered, mode) })
}

// amrSetting returns a parameter in a form that can be compared, "0" if absent.
func amrSetting(params sdpx.Params, name string) string {
	value, present := params.Get(name)
	switch {
	case name == "mode-set" && present:
		modes := strings.Split(strings.ReplaceAll(strings.Trim(rules.Clip(value), `"`), " ", ""), ",")
		slices.Sort(modes)
		return "{" + strings.Join(modes, ",") + "}"
	case name == "octet-align" && !present:
		// Each of these implies octet alignment (RFC 4867 8.1).
		if amrSetting(params, "crc") != "0" || amrSetting(params, "robust-sorting") != "0" || amrSetting(params, "interleaving") != "0" {
			return "1"
		}
	case present:
		return cmp.Or(rules.Clip(value), "1")
	}
	return "0"
}
