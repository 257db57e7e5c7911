package poc

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	discreteMediaTag = "+g.poc.discretemedia"
	speechTitle      = "speech"
)

// multimediaRules are about what PoC 2 negotiates beside speech.
var multimediaRules = []rules.Rule{{
	ID: "poc/mandatory-qoe-changed", Severity: rules.Warning, Source: controlPlane, Basis: rules.Recall,
	Why:    "An offer that marks its QoE profile mandatory wants that profile or no session. With another in the answer, the two sides reserve different resources.",
	Except: "A profile that is not mandatory, an answer that names none, and an unknown one, which has its own finding.",
	On:     rules.On{Messages: rules.SIP, Part: decode.SDP, Tracked: rules.FirstHop},
	Check: rules.AnswerCheck(func(c *rules.AnswerContext) {
		answered, ok := c.Part.QoE()
		if !ok || slices.ContainsFunc(c.Part.SDPFaults, func(e sdpx.Error) bool { return e.Kind == sdpx.ErrQoEProfile }) {
			return
		}
		if offered, _ := decode.FindQoE(c.Offer); offered.Mandatory && !view.EqualFold(offered.Profile, answered.Profile) {
			c.Report(answered.Profile, "the answer has the QoE profile %s, but the offer made %s mandatory: expected that profile, or a refusal",
				answered.Profile, offered.Profile).See(c.Step.Offer, "the offer")
		}
	}),
}, {
	ID: "poc/misspelt-report-type", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "A peer sends a delivery report over MSRP only if its type is among those accepted, so a slip in the name turns the reports off without a word.",
	Except: "Any letter case, and types that resemble no report.",
	On:     onSDP, Check: rules.PartCheck(misspeltReportTypes),
}, {
	ID: "poc/msrp-without-feature-tag", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Whoever offers or accepts an MSRP stream says in its Contact that it supports discrete media. A server that goes by the tag sends it no messages otherwise.",
	Except: "A stream with port 0, and messages inside a dialog.",
	On:     rules.On{Messages: rules.Requests | rules.Success, Methods: invites, Part: decode.SDP, Tracked: rules.FirstHop},
	Check:  rules.DialogPartCheck(untaggedMSRP),
}, {
	ID: "poc/wrong-speech-title", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "In PoC 2, i=speech tells the stream of PoC speech from other audio. Misspelt, or on a stream that is not audio, it marks nothing.",
	Except: "Any letter case, and other titles.",
	On:     onSDP, Check: rules.PartCheck(wrongSpeechTitles),
}, {
	ID: "poc/speech-without-title", Severity: rules.Note, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "The flows of PoC 2 mark the stream of PoC speech with i=speech. A peer may take an unmarked one for plain audio.",
	Except: "A floor without multimedia=1, as in PoC 1.",
	On:     onSDP, Check: rules.PartCheck(untitledSpeech),
}, {
	ID: "poc/stream-without-floor", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "A floor governs the streams whose labels its a=floorid lists, or without that the audio alone. Nobody can be granted any other RTP stream.",
	Except: "MSRP streams; a description without any floor; a floor that names no streams or an unknown label, which has its own finding.",
	On:     onSDP, Check: rules.PartCheck(ungovernedStreams),
}}

var reportTypes = []string{
	"application/vnd.oma.poc.final-report+xml",
	"application/vnd.oma.poc.detailed-progress-report+xml",
	"application/vnd.oma.poc.optimized-progress-report+xml",
}

func isLiveMSRP(s decode.Stream) bool { return s.MSRP && s.Live }

func misspeltReportTypes(c *rules.PartContext) {
	for i := range c.Part.Streams {
		s := &c.Part.Streams[i]
		if !s.MSRP || !s.Live {
			continue
		}
		plain, _ := s.Media.AcceptTypes()
		wrapped, _ := s.Media.AcceptWrappedTypes()
		for _, types := range [...]sdpx.MediaTypes{plain, wrapped} {
			for entry := range types.All() {
				name, _, _ := bytes.Cut(entry, []byte(";"))
				if meant := spelling.Meant(name, reportTypes...); meant != "" {
					c.Report(name, "the MSRP stream accepts the unknown type %q; did you mean %q?", sdpx.Text(name), meant)
				}
			}
		}
	}
}

func untaggedMSRP(c *rules.DialogPartContext) {
	if !slices.ContainsFunc(c.Part.Streams, isLiveMSRP) || !setsUp(c.DialogContext) {
		return
	}
	contact := c.FirstContact()
	// A tag that is misspelt or misplaced has its own finding.
	if contact == nil || bytes.Contains(bytes.ToLower(c.Value(sipmsg.HeaderContact)), []byte(discreteMediaTag[1:])) ||
		slices.ContainsFunc(contact.Params, func(p sipmsg.Param) bool { return meantTag(p.Name) == discreteMediaTag }) {
		return
	}
	c.Report(c.Value(sipmsg.HeaderContact), "the SDP has an MSRP stream, but Contact lacks its feature tag: expected ;%s after the URI", discreteMediaTag)
}

// titleOf returns the value of a stream's i= line, or nil.
func titleOf(s *decode.Stream) sdpx.Text {
	for i := range s.Media.Lines {
		if line := &s.Media.Lines[i]; line.Type() == 'i' {
			return bytes.TrimSpace(line.Value())
		}
	}
	return nil
}

func wrongSpeechTitles(c *rules.PartContext) {
	for i := range c.Part.Streams {
		s := &c.Part.Streams[i]
		title := titleOf(s)
		if title == nil || !s.Live {
			continue
		}
		switch audio := s.Type.EqualFold("audio"); {
		case audio && spelling.Meant(title, speechTitle) != "":
			c.Report(title, `the audio stream has the title %q; did you mean "i=speech"?`, title)
		case !audio && title.EqualFold(speechTitle) && spelling.Meant(s.Type, "audio") == "":
			c.Report(title, "i=speech marks a stream of type %s: expected it on the audio stream", s.Type)
		}
	}
}

func isMultimediaFloor(s *decode.Stream) bool {
	return s.Floor && s.Live && slices.ContainsFunc(s.Parameters, func(p decode.Parameter) bool { return p.Name.Equal("multimedia") && p.Value.Equal("1") })
}

func untitledSpeech(c *rules.PartContext) {
	var audio *decode.Stream
	multimedia := false
	for i := range c.Part.Streams {
		s := &c.Part.Streams[i]
		multimedia = multimedia || isMultimediaFloor(s)
		if audio == nil && s.Live && s.Type.EqualFold("audio") {
			audio = s
		}
	}
	if !multimedia || audio == nil || c.Part.Faulty {
		return
	}
	for i := range c.Part.Streams {
		if title := titleOf(&c.Part.Streams[i]); title.EqualFold(speechTitle) || spelling.Meant(title, speechTitle) != "" {
			return
		}
	}
	c.Report(audio.Media.Lines[0].Text(), `no stream of the multimedia session is marked as PoC speech: expected "i=speech" after its m= line`)
}

func ungovernedStreams(c *rules.PartContext) {
	p := c.Part
	if len(p.Streams) < 3 || p.Faulty || p.SessionAttrs.Has(sdpx.AttrFloorID) || p.SessionAttrs.Has(sdpx.AttrLabel) {
		return
	}
	governed := map[*sdpx.Media]bool{}
	for i := range p.Streams {
		s := &p.Streams[i]
		if !s.Live || !s.Floor && !s.Attrs.Has(sdpx.AttrFloorID) {
			continue
		}
		if !namesItsStreams(p, s) {
			return
		}
		for media := range s.Media.Governed() {
			governed[media] = true
		}
	}
	for i := range p.Streams {
		if s := &p.Streams[i]; len(governed) > 0 && s.RTP && s.Live && !governed[s.Media] {
			c.Report(s.Media.Lines[0].Text(), "no floor governs the %s stream: expected an a=label on it that the a=floorid of a floor lists", s.Type)
		}
	}
}

// namesItsStreams is false for a floor whose a=floorid has a finding of its own.
func namesItsStreams(p *decode.Part, s *decode.Stream) bool {
	floor, _ := s.Media.FloorID()
	if len(floor.Labels) == 0 {
		return !isMultimediaFloor(s) && !hasMisspeltFloorID(s)
	}
	named, found := 0, 0
	for range floor.Labels.All() {
		named++
	}
	for i := range p.Streams {
		if label, ok := p.Streams[i].Media.Label(); ok && floor.Labels.Contains(string(label)) {
			found++
		}
	}
	return named == found
}
