package dialect

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/tbcp"
)

// TBCP is the floor control of OMA PoC: TBCP, and MBCP, which extends it.
var TBCP Dialect = tbcpDialect{}

type tbcpDialect struct{}

// The timers are recalled from the OMA PoC User Plane, and were not verified
// against its text. EndOfMedia is its T1 and Grace its T3.
var (
	tbcpTimers = Timers{EndOfMedia: 4 * time.Second, Grace: 3 * time.Second, QuickestRepeat: 500 * time.Millisecond, Patience: 6 * time.Second}
	tbcpNames  = Names{Stream: "TBCP", Priority: "tb_priority", ListenOnly: "tb_priority=0", Queuing: "queuing=1", Timestamp: "timestamp=1"}
)

func (tbcpDialect) Profiles() model.Profiles { return model.PoC }

func (tbcpDialect) Timers() *Timers { return &tbcpTimers }

func (tbcpDialect) Names() *Names { return &tbcpNames }

func (tbcpDialect) Recognize(datagram []byte) bool { return tbcp.Recognize(datagram) }

func (tbcpDialect) Describes(section *sdpx.Media) bool { return section.IsFloor() }

func (tbcpDialect) Options(section *sdpx.Media) Options {
	p, _ := section.TBCP()
	if !p.HasPriority {
		p.Priority = 1
	}
	return Options{
		MayTalk: p.Priority != 0, Priority: uint8(min(p.Priority, 0xff)),
		Queuing: p.Queuing, Timestamp: p.Timestamp, LocalGrant: p.LocalGrant, Granted: p.Granted,
		Multimedia: p.Multimedia,
	}
}

// IsForeign spares ordinary RTCP, which may share the port, and the few bytes that
// keep a NAT binding open.
func (tbcpDialect) IsForeign(datagram []byte) bool {
	if len(datagram) <= rtp.ControlHeaderSize {
		return false
	}
	return !rtp.IsControl(datagram) || datagram[1] == rtp.TypeAPP || string(within(datagram, 8, 4)) == "PoC1"
}

type tbcpDatagram struct {
	// Packets has an item for each of FloorMessages, if the dialect is TBCP.
	Packets []mbcp.Packet
	// FloorFaults has the faults of those, and of any RTCP beside them.
	FloorFaults []TBCPFault
}

func (d *tbcpDatagram) resetTBCP() { d.Packets, d.FloorFaults = d.Packets[:0], d.FloorFaults[:0] }

// TBCPFault is a fault in a datagram of TBCP. Its Offset counts in the datagram.
type TBCPFault struct {
	tbcp.Error
	// Frame is the RTCP packet that it lies in.
	Frame tbcp.Frame
}

func (tbcpDialect) Decode(datagram []byte, d *Datagram) {
	for frame := range tbcp.Frames(datagram) {
		if frame.IsFloor() {
			n := len(d.Packets)
			d.Packets = slices.Grow(d.Packets, 1)[:n+1] // keeps the memory of an earlier packet
			p := &d.Packets[n]
			_ = p.ParseFrame(frame) // it refuses only what is not a floor message
			for e := range p.Errors() {
				d.addTBCPFault(frame, e)
			}
			d.FloorMessages = append(d.FloorMessages, Message{})
			translateTBCP(p, &d.FloorMessages[n])
		} else if rtp.IsControl(frame.Data) {
			for e := range frame.Errors() {
				// SRTCP on a shared port ends with bytes that no length covers.
				if e.Kind != tbcp.ErrStrayBytes || len(d.Packets) > 0 {
					d.addTBCPFault(frame, e)
				}
			}
		}
	}
}

func (d *Datagram) addTBCPFault(frame tbcp.Frame, e tbcp.Error) {
	e.Offset += frame.Offset
	d.FloorFaults = append(d.FloorFaults, TBCPFault{e, frame})
	d.Damaged = true
}

// tbcpTypes describes each subtype. fixed is the size of the part of the body
// without which the message cannot be followed.
var tbcpTypes = [32]struct {
	act    Act
	sender Role
	fixed  int
}{
	tbcp.Request:             {Request, Client, 0},
	tbcp.Granted:             {Granted, Server, 0},
	tbcp.Taken:               {Taken, Server, 0},
	tbcp.TakenAckExpected:    {Taken, Server, 0},
	tbcp.Deny:                {Deny, Server, 0},
	tbcp.Release:             {Release, Client, 4},
	tbcp.Idle:                {Idle, Server, 0},
	tbcp.Revoke:              {Revoke, Server, 4},
	tbcp.Ack:                 {Ack, Client, 4},
	tbcp.QueueStatusRequest:  {QueueStatusRequest, Client, 0},
	tbcp.QueueStatusResponse: {QueueStatusResponse, Server, 4},
	tbcp.Disconnect:          {Disconnect, Server, 0},
	tbcp.Connect:             {Connect, Server, 4},
}

var (
	tbcpSessionTypes = map[tbcp.SessionType]model.SessionType{
		tbcp.SessionOneToOne: model.OneToOne, tbcp.SessionAdHoc: model.AdHoc, tbcp.SessionPrearranged: model.Prearranged, tbcp.SessionChat: model.Chat,
	}
	tbcpReasons = map[tbcp.RevokeReason]Reason{
		tbcp.RevokeOnlyParticipant: OtherReason, tbcp.RevokeTooLong: TooLong, tbcp.RevokeNoPermission: NoPermission, tbcp.RevokePreempted: OtherReason,
	}
)

// tbcpUntold, in a timer or a queue position, gives no value.
const tbcpUntold = 0xffff

func translateTBCP(p *mbcp.Packet, m *Message) {
	kind, body := tbcpTypes[p.Type], p.Body()
	m.Name, m.Raw, m.SSRC, m.Spans.Act = p.Type.String(), p.Raw(), p.SSRC, p.Raw()[:1]
	if !p.Type.Known() {
		m.Name = "Floor subtype " + m.Name
	}
	if len(body) < kind.fixed {
		return
	}
	m.Act, m.Sender = kind.act, kind.sender
	m.Priority = uint16(p.Priority)
	if p.Priority.Known() {
		m.PriorityName = p.Priority.String()
	}
	switch m.Act {
	case Request:
		m.HasTimestamp = p.HasTimestamp
		m.Spans.Priority, m.Spans.Timestamp = tbcpField(body, tbcp.FieldPriority), tbcpField(body, tbcp.FieldTimestamp)
	case Granted:
		if p.StopTalking != tbcpUntold {
			m.Limit = time.Duration(p.StopTalking) * time.Second
		}
	case Taken:
		m.Talker, m.WantsAck = Party{p.TalkerURI, p.TalkerName}, p.AckExpected
		m.TalkerSSRC, m.Spans.TalkerSSRC = p.TalkerSSRC, within(body, 0, 4)
		if p.Draft() == tbcp.DraftTakenWithoutSSRC {
			m.TalkerSSRC, m.Spans.TalkerSSRC = UnknownSSRC, nil
		}
		translateMBCP(p, m)
	case Idle:
		translateMBCP(p, m)
	case Release:
		m.LastSequence, m.HasLastSequence, m.Spans.LastSequence = p.Sequence, !p.IgnoreSequence, body[:2]
	case Revoke:
		m.Reason, m.ReasonName = tbcpReasons[p.RevokeReason], p.RevokeReason.String()
		if m.Reason == TooLong {
			m.RetryAfter = time.Duration(p.RetryAfter) * time.Second
		}
	case Ack:
		m.Acknowledged = tbcpTypes[p.Acknowledged].act
		m.Declines = m.Acknowledged == Connect && p.AckReason != tbcp.AckAccepted
	case QueueStatusResponse:
		m.Queued, m.Spans.Priority = p.Position != 0 || p.Priority != tbcp.PriorityNone, body[:1]
		if p.Position != tbcpUntold {
			m.QueuePlace = p.Position
		}
	case Connect:
		m.WantsAck = true
		m.Inviter, m.Group = Party{p.InviterURI, p.InviterName}, Party{p.GroupURI, p.GroupName}
		m.SessionType, m.SessionTypeName, m.Spans.SessionType = tbcpSessionTypes[p.SessionType], p.SessionType.String(), body[2:3]
		m.Override, m.Spans.Override = p.ManualAnswerOverride, body[3:4]
	case Disconnect:
		m.WantsAck = true
	}
}

// translateMBCP adds what MBCP's fields say in an Idle or Taken.
func translateMBCP(p *mbcp.Packet, m *Message) {
	if len(p.Extra) == 0 {
		return
	}
	privacy, _ := p.Privacy()
	m.Private = privacy == 1
	m.Alias, _ = p.AnonymousIdentity()
	m.Sequence, m.HasSequence = p.MessageSequence()
	if m.HasSequence {
		m.Spans.Sequence, _ = p.Field(mbcp.FieldMessageSequence)
	}
}

// tbcpField returns the bytes of an optional field of a Request, or else its whole body.
func tbcpField(body []byte, id tbcp.FieldID) []byte {
	for rest := body; len(rest) >= 2; {
		field := within(rest, 0, 2+int(rest[1]))
		if tbcp.FieldID(field[0]) == id {
			return field
		}
		rest = rest[len(field):]
	}
	return body
}

// within returns n bytes from an offset, or as many as there are.
func within(data []byte, at, n int) []byte { return data[min(at, len(data)):min(at+n, len(data))] }
