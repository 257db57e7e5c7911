package engine

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/floortext"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// These bound what an event lists of one message.
const (
	maxEventParts = 4
	maxEventMedia = 16
	maxStatusLine = 200
)

// announce sends a message to a sink that takes events.
func (e *Engine) announce(about *subject, repeat bool) {
	if e.sink.Event == nil {
		return
	}
	m := about.message
	event := model.Event{
		Protocol: m.Protocol, Place: about.place, Transport: m.Transport, Title: m.Title(),
		Repeat: repeat, Call: about.call,
	}
	if !e.sink.BareEvents {
		event.Data = m.Data
	}
	if m.Protocol != model.RTP {
		event.Digest = uint64(decode.Sum(m.Data))
	}
	switch m.Protocol {
	case model.SIP:
		describeSIP(&event, m)
	case model.Floor:
		describeFloor(&event, m, !e.sink.BareEvents)
	case model.MSRP:
		event.MSRP = m.MSRP.Detail()
	case model.RTP:
		event.RTP = rtp.HeaderOf(m.Data)
	}
	e.sink.Event(event)
}

func describeFloor(event *model.Event, m *decode.Message, withFields bool) {
	event.PoC = true
	event.Floor = make([]model.FloorMessage, len(m.Packets))
	for i := range m.Packets {
		event.Floor[i] = floortext.TBCP(&m.Packets[i], withFields)
	}
	event.OpensSession = len(event.Floor) > 0 && event.Floor[0].OpensSession
}

func describeSIP(event *model.Event, m *decode.Message) {
	invites := m.Method == sipmsg.MethodInvite || m.Method == sipmsg.MethodRefer
	event.PoC = m.Profiles != 0 && (invites || m.Method == sipmsg.MethodSubscribe)
	event.OpensSession = invites && m.IsRequest()

	s := &event.SIP
	s.Progress, s.FromTag = progressOf(m), uint64(m.Hash.FromTag)
	s.Via, s.Vias = model.HostPort{Host: string(m.Via.Host), Port: m.Via.Port}, int(m.ViaCount)
	if !event.Src.IsValid() && !event.Dst.IsValid() {
		s.Contact = model.HostPort{Host: string(m.Contact.URI.Host), Port: m.Contact.URI.Port}
	}
	if m.SIP.IsResponse() {
		s.Response, s.Method, s.User = true, string(m.CSeqMethod), string(m.To.URI.User)
		if m.Status != decode.BadStartLine {
			s.Status, s.Reason = int(m.Status), string(m.SIP.Reason)
		}
	} else {
		s.User = string(m.From.URI.User)
	}
	describeBody(s, m.Parts)
}

func progressOf(m *decode.Message) model.Progress {
	switch {
	case m.Method == sipmsg.MethodBye:
		return model.HungUp
	case m.Method != sipmsg.MethodInvite:
		return model.NoProgress
	case m.IsSuccess():
		return model.Accepted
	case m.IsFailure():
		return model.Refused
	}
	return model.Inviting
}

func describeBody(s *model.SIPMessage, parts []decode.Part) {
	for i := range parts {
		if i < maxEventParts {
			s.Parts = append(s.Parts, partName(&parts[i]))
		}
		for k := range parts[i].Streams {
			if addr, ok := parts[i].Streams[k].Media.AddrPort(); ok && len(s.Media) < maxEventMedia {
				s.Media = append(s.Media, addr)
			}
		}
	}
}

func partName(p *decode.Part) string {
	switch p.Kind {
	case decode.SDP:
		return model.SDP.String()
	case decode.ResourceList:
		return model.ResourceList.String()
	case decode.Sipfrag:
		line, _, _ := bytes.Cut(p.Body[:min(len(p.Body), maxStatusLine)], []byte("\n"))
		if status, ok := bytes.CutPrefix(line, []byte("SIP/2.0 ")); ok {
			return string(bytes.TrimSpace(status))
		}
		return model.Sipfrag.String()
	}
	return ""
}
