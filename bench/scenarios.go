package main

import (
	"bytes"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	arrivalInterval = time.Second / 20
	// enlargedSessions is how many sessions a capture of large messages has.
	enlargedSessions = 500
)

func (n *network) proxiedSession(v6 bool) {
	s := session{network: n, proxies: []netip.Addr{n.newHost(v6), n.newHost(v6)}}
	s.play(v6, 2, 3, 3*time.Second)
}

func steadySessions(n *network, count int) { n.repeat(count, arrivalInterval, n.proxiedSession) }

// concurrentSessions starts them all before the first has ended.
func concurrentSessions(n *network, count int) {
	n.repeat(count, 5*time.Second/time.Duration(count), n.proxiedSession)
}

// faultySessions breaks every message. It has no proxies, because a fault that
// is forwarded is reported only once.
func faultySessions(n *network, count int) {
	broken := 0
	n.tamper = func(m *model.Message) {
		if m.Protocol == model.SIP {
			m.Data = bytes.Replace(m.Data, []byte("\r\n\r\n"), fmt.Appendf(nil, "\r\nRow%d\r\n\r\n", broken), 1)
			broken++ // a sender's fault is reported only once in a call
		} else {
			m.Data[3] += byte(1 + n.sent.floor%100) // the RTCP length, so that no Idle is a repeat
		}
	}
	s := session{network: n}
	n.repeat(count, arrivalInterval, func(v6 bool) { s.play(v6, 3, 2, 3*time.Second) })
}

func largeGroups(n *network, participants int) {
	s := session{network: n}
	n.repeat(20, time.Minute, func(v6 bool) { s.play(v6, participants, 10, time.Second) })
}

// enlarged plays sessions with s's edits, over TCP for the size of their messages.
func enlarged(n *network, s session) {
	s.network, n.transport = n, model.TCP
	n.repeat(enlargedSessions, arrivalInterval, func(v6 bool) { s.play(v6, 1, 1, time.Second) })
}

func manyHeaders(n *network, count int) {
	enlarged(n, session{enlarge: func(m *sipmsg.Message) {
		for i := range count / 3 {
			m.AddNamed(fmt.Sprint("X-Trace-", i), n.hex(8, 16))
			m.Add(sipmsg.HeaderCallInfo, fmt.Sprintf("<http://www.example.com/%d>;purpose=info", i))
			m.Add(sipmsg.HeaderSupported, fmt.Sprint("option", i))
		}
	}})
}

func manyParameters(n *network, count int) {
	var params strings.Builder
	for i := range count {
		fmt.Fprintf(&params, ";p%d=%[1]d", i)
	}
	enlarged(n, session{enlarge: func(m *sipmsg.Message) {
		contact := m.Get(sipmsg.HeaderContact).String()
		m.Set(sipmsg.HeaderContact, strings.Replace(contact, ">", params.String()+">"+params.String(), 1))
		m.Set(sipmsg.HeaderAcceptContact, acceptTalkBurst+strings.ReplaceAll(params.String(), "=", ".x"))
	}})
}

func addParts(m *sipmsg.Message, parts ...sipmsg.Content) {
	m.SetMultipart("next-part", append([]sipmsg.Content{{Type: "application/sdp", Body: m.Body}}, parts...)...)
}

func manyParts(n *network, count int) {
	parts := make([]sipmsg.Content, count)
	for i := range parts {
		parts[i] = sipmsg.Content{
			Type: "text/plain", Disposition: "render;handling=optional", ID: fmt.Sprint(i, "@example.com"), Body: []byte(n.name()),
		}
	}
	enlarged(n, session{enlarge: func(m *sipmsg.Message) { addParts(m, parts...) }})
}

func manyEntries(n *network, count int) {
	enlarged(n, session{enlarge: func(m *sipmsg.Message) {
		m.Add(sipmsg.HeaderRequire, "recipient-list-invite")
		addParts(m, sipmsg.Content{Type: resourcelists.ContentType, Disposition: "recipient-list", Body: recipients(n.dice, count)})
	}})
}

// manyLines adds a stream with count formats, each with an a=fmtp line.
func manyLines(n *network, count int) {
	formats := make([]string, count)
	for i := range formats {
		formats[i] = fmt.Sprint("f", i)
	}
	enlarged(n, session{describe: func(s *sdpx.Session) {
		m := s.AddMedia("application", 62000, "udp", formats...)
		for _, format := range formats {
			m.AddAttribute("fmtp", format+" mode=1")
		}
	}})
}

// manyStreams adds count labeled streams, all under the one floor.
func manyStreams(n *network, count int) {
	enlarged(n, session{describe: func(s *sdpx.Session) {
		labels := make([]string, count+1)
		for i := range labels {
			stream := s.Media[0]
			if i > 0 {
				stream = s.AddMedia("video", uint16(60000+2*i), "RTP/AVP")
				stream.AddCodec(99, "H264/90000", "")
			}
			labels[i] = fmt.Sprint("s", i)
			stream.AddAttribute("label", labels[i])
		}
		s.Floor().SetTBCP(sdpx.TBCPParams{Multimedia: true})
		s.Floor().AddAttribute("floorid", "0 mstrm:"+strings.Join(labels, " "))
	}})
}
