package poc

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

var (
	onSDP       = rules.On{Part: decode.SDP}
	onFaultySDP = rules.On{Part: decode.SDP, Faulty: true}
)

// mediaRules are about what PoC adds to a session description.
var mediaRules = []rules.Rule{{
	ID: "poc/offer-without-floor", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Speech in PoC is half-duplex, and the right to talk is passed on a TBCP stream. Without one, nobody can ask for the floor.",
	Except: "An offer of discrete media alone, and a re-INVITE.",
	On:     rules.On{Messages: rules.Requests, Methods: invites, Part: decode.SDP}, Check: rules.PartCheck(noFloor),
}, {
	ID: "poc/malformed-floor-stream", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Peers know the floor-control stream by its media type, transport and format, which are the same in PoC 1 and 2. They refuse any other form.",
	Except: "Application streams of other protocols, such as BFCP and MCPTT.",
	On:     onSDP,
	Check: rules.PartCheck(func(c *rules.PartContext) {
		for i := range c.Part.Streams {
			if s := &c.Part.Streams[i]; s.Live && !s.Floor && meantAsFloor(s) && spelling.Meant(s.Type, "application") == "" {
				line := s.Media.Lines[0].Text()
				c.Report(line, `%q is not a floor-control stream; did you mean "m=application %d udp TBCP"?`, line, s.Port)
			}
		}
	}),
}, {
	ID: "poc/malformed-floor-parameter", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "The options of the floor are pairs of a name and a number, each given once, with semicolons between them. A peer that cannot read one uses its default.",
	Except: "Unknown names, and spaces around the pairs.",
	On:     onFaultySDP, Check: rules.PartCheck(faults(sdpx.ErrTBCPParam, sdpx.ErrTBCPRepeated)),
}, {
	ID: "poc/floor-parameter-out-of-range", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why: "The highest priority, tb_priority, is 0 (listen only) to 3 (pre-emptive), and the other options are 0 or 1.",
	On:  onFaultySDP, Check: rules.PartCheck(faults(sdpx.ErrTBCPRange)),
}, {
	ID: "poc/misspelt-floor-parameter", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "Peers ignore a floor option that they do not know, so a slip in its name turns the option off without a word.",
	Except: "Unknown names that resemble no known one.",
	On:     onSDP, Check: rules.PartCheck(misspeltFloorParams),
}, {
	ID: "poc/multimedia-floor-without-streams", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "With several media, a floor says in a=floorid which labelled streams it governs. Otherwise the peer cannot tell whether a grant covers the video.",
	Except: "Speech alone, MSRP streams, and a floor without multimedia=1.",
	On:     onSDP, Check: rules.PartCheck(unboundFloor),
}, {
	ID: "poc/unknown-qoe-profile", Severity: rules.Warning, Source: controlPlane, Basis: rules.Implementations,
	Why:    "The QoE profile sets the session's priority and quality. A server that does not know it falls back on the basic one, or refuses the session.",
	Except: "Any letter case, and an answer whose profile differs from the offer's.",
	On:     onFaultySDP,
	Check: rules.PartCheck(func(c *rules.PartContext) {
		for _, e := range c.Part.SDPFaults {
			if profile := c.Part.Span(e.Offset, e.Length); e.Kind == sdpx.ErrQoEProfile {
				c.Report(profile, "unknown poc-qoe profile %q: expected basic, premium, professional or government-use%s",
					profile, spelling.Hint(profile, "basic", "premium", "professional", "government-use"))
			}
		}
	}),
}, {
	ID: "poc/malformed-attribute", Severity: rules.Warning, Source: controlPlane, Basis: rules.Recall,
	Why: "The poc-qoe attribute holds a profile and at most the word mandatory, and upcc holds a number. Peers ignore a value that they cannot read.",
	On:  onFaultySDP, Check: rules.PartCheck(faults(sdpx.ErrQoE, sdpx.ErrUPCC)),
}}

// faults returns a check that reports these kinds in the codec's words.
func faults(kinds ...sdpx.ErrorKind) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		for _, e := range c.Part.SDPFaults {
			if span := c.Part.Span(e.Offset, e.Length); slices.Contains(kinds, e.Kind) {
				c.Report(span, "%q: %s", span, e.Kind.Error())
			}
		}
	}
}

// meantAsFloor takes MBCP for a near miss too: PoC 2 kept the format TBCP.
func meantAsFloor(s *decode.Stream) bool {
	format := sdpx.Text(s.Formats)
	return format.EqualFold("TBCP") || s.Proto.EqualFold("udp") && spelling.Meant(format, "TBCP") != "" && !format.EqualFold("RTCP")
}

func noFloor(c *rules.PartContext) {
	p := c.Part
	if !isInitial(c.MessageContext) || p.Cut {
		return
	}
	var speech *decode.Stream
	for i := range p.Streams {
		switch s := &p.Streams[i]; {
		case s.Floor && s.Live:
			return
		case s.Floor && s.Media.Rejected():
		case s.Floor || meantAsFloor(s) || !s.Live && !s.Media.Rejected():
			return // a faulty m= line has its own finding
		case s.Live && s.RTP && s.Type.EqualFold("audio"):
			speech = s
		}
	}
	if speech != nil && (!p.Faulty || !bytes.Contains(p.Body, []byte("udp TBCP"))) {
		c.Report(speech.Media.Lines[0].Text(), `PoC offer has speech but no floor control: expected a stream "m=application <port> udp TBCP"`)
	}
}

var floorParams = []string{
	"queuing", "tb_priority", "timestamp", "multimedia", "local_grant", "tb_granted", "poc_sess_priority", "poc_lock",
	"mbc_scheme", "tb_compfactor", "tb_seg_preload", "tb_txbufsize", "imp_mb_req",
}

func misspeltFloorParams(c *rules.PartContext) {
	for i := range c.Part.Streams {
		s := &c.Part.Streams[i]
		if !s.Floor || !s.Live {
			continue
		}
		for k := range s.Parameters {
			p := &s.Parameters[k]
			if !p.Format.EqualFold("TBCP") || slices.Contains(floorParams, string(p.Name)) {
				continue
			}
			meant := spelling.Meant(p.Name, floorParams...)
			if p.Name.EqualFold("priority") {
				meant = "tb_priority"
			}
			if meant != "" && p.Value != nil && bytes.IndexByte(p.Name, ' ') < 0 {
				c.Report(p.Name, "unknown fmtp:TBCP parameter %q; did you mean %q?", p.Name, meant)
			}
		}
	}
}

func unboundFloor(c *rules.PartContext) {
	streams, continuous := c.Part.Streams, 0
	for i := range streams {
		if streams[i].RTP && streams[i].Live {
			continuous++
		}
	}
	if continuous < 2 || c.Part.Faulty || c.Part.SessionAttrs.Has(sdpx.AttrFloorID) {
		return
	}
	for i := range streams {
		s := &streams[i]
		if !s.Floor || !s.Live {
			continue
		}
		if floor, _ := s.Media.FloorID(); len(floor.Labels) > 0 {
			continue
		}
		if params, _ := s.Media.TBCP(); params.Multimedia && !hasMisspeltFloorID(s) {
			c.Report(s.Media.Lines[0].Text(), "the floor has multimedia=1 but names no streams: expected a=floorid:<id> mstrm:<label>..., and an a=label on each of them")
		}
	}
}

func hasMisspeltFloorID(s *decode.Stream) bool {
	return slices.ContainsFunc(s.Media.Lines, func(l sdpx.Line) bool { return spelling.Meant(l.AttrName(), "floorid") != "" })
}
