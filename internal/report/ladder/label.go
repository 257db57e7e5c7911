package ladder

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	rtpHeaderLen = 12
	// maxWord is how many characters of a reason phrase or a name an arrow shows.
	maxWord = 40
	// maxUser is how many characters of a user's name a column shows.
	maxUser = 20
)

// hints is what a message reveals about the elements at its ends.
type hints struct {
	// call is nil where the message belongs to none.
	call   *model.Call
	stream bool
	// opens marks a message that can begin a PoC session.
	opens bool
	// method is that of a response's request, and user who the sender speaks for.
	method, user string
	// via is the top Via's sent-by, and depth the number of Vias.
	via   sentBy
	depth int
	// contact is set only where the input gives no addresses.
	contact sentBy
	fromTag decode.Hash
	// media has the addresses in the message's SDP.
	media []netip.AddrPort
}

// sentBy is a host and port as a Via or a URI writes them.
type sentBy struct {
	host string
	port uint16
}

func newSentBy(host sipmsg.Text, port uint16) sentBy {
	if len(host) == 0 {
		return sentBy{}
	}
	return sentBy{strings.ToLower(clip(string(host), 255)), cmp.Or(port, 5060)}
}

func (s sentBy) String() string {
	if s.port == 5060 || s.host == "" {
		return s.host
	}
	return s.host + ":" + strconv.Itoa(int(s.port))
}

func newArrow(kind Kind, e *model.Event) *Arrow {
	return &Arrow{
		Kind: kind, Place: e.Place, Last: e.Place, Count: 1, Label: e.Title, Repeat: e.Repeat,
		Transport: e.Transport.String(), hints: hints{stream: e.Transport > model.UDP},
	}
}

func sipArrow(e *model.Event, m *decode.Message) *Arrow {
	a := newArrow(Request, e)
	if m.Protocol != model.SIP {
		return a
	}
	a.hints.via, a.hints.depth = newSentBy(m.Via.Host, m.Via.Port), int(m.ViaCount)
	a.hints.fromTag = m.Hash.FromTag
	a.hints.opens = m.IsRequest() && (m.Method == sipmsg.MethodInvite || m.Method == sipmsg.MethodRefer)
	if !e.Src.IsValid() && !e.Dst.IsValid() {
		a.hints.contact = newSentBy(m.Contact.URI.Host, m.Contact.URI.Port)
	}
	var details []string
	sender := m.From
	if m.SIP.IsResponse() {
		a.Kind, a.hints.method, sender = Response, clip(string(m.CSeqMethod), maxWord), m.To
		if m.Status != decode.BadStartLine {
			a.Label = strings.TrimRight(strconv.Itoa(int(m.Status))+" "+clip(string(m.SIP.Reason), maxWord), " ")
		}
		// A response answers an INVITE unless it says otherwise, but a bare "200 OK"
		// would leave the reader guessing.
		if m.Method != sipmsg.MethodInvite || m.IsSuccess() && len(m.Parts) == 0 {
			details = append(details, a.hints.method)
		}
	}
	if user := clip(string(sender.URI.User), maxUser); !strings.EqualFold(user, "anonymous") {
		a.hints.user = user
	}
	for i := range m.Parts {
		if len(details) < 4 {
			details = append(details, describePart(&m.Parts[i]))
		}
		for _, stream := range m.Parts[i].Streams {
			if addr, ok := stream.Media.AddrPort(); ok && len(a.hints.media) < 16 {
				a.hints.media = append(a.hints.media, addr)
			}
		}
	}
	a.Detail = strings.Join(present(details...), ", ")
	return a
}

func describePart(p *decode.Part) string {
	if p.Kind == decode.Sipfrag {
		line, _, _ := strings.Cut(string(p.Body[:min(len(p.Body), 200)]), "\n")
		if status, ok := strings.CutPrefix(line, "SIP/2.0 "); ok {
			return clip(strings.TrimSpace(status), maxWord)
		}
	}
	return map[decode.PartKind]string{decode.SDP: "SDP", decode.Sipfrag: "sipfrag", decode.ResourceList: "resource list"}[p.Kind]
}

func floorArrow(e *model.Event, m *decode.Message) *Arrow {
	a := newArrow(Floor, e)
	if len(m.Packets) > 0 {
		p := &m.Packets[0].Packet
		a.Detail = describeFloor(p)
		a.hints.opens = p.Type == tbcp.Connect || p.Type == tbcp.Taken || p.Type == tbcp.Granted
	}
	return a
}

// describeFloor returns what a floor message says beyond its type.
func describeFloor(p *tbcp.Packet) string {
	switch p.Type {
	case tbcp.Request:
		if p.HasPriority {
			return "priority " + p.Priority.String()
		}
	case tbcp.Granted:
		if p.StopTalking != 0 && p.StopTalking != 0xffff {
			return fmt.Sprintf("%d s", p.StopTalking)
		}
	case tbcp.Taken:
		return clip(cmp.Or(string(p.TalkerName), string(p.TalkerURI)), maxWord)
	case tbcp.Deny:
		return p.DenyReason.String()
	case tbcp.Revoke:
		return p.RevokeReason.String()
	case tbcp.Ack:
		if p.Acknowledged == tbcp.TakenAckExpected {
			return tbcp.Taken.String()
		}
		return p.Acknowledged.String()
	case tbcp.QueueStatusResponse:
		return fmt.Sprintf("position %d", p.Position)
	case tbcp.Connect:
		return p.SessionType.String()
	}
	return ""
}

// Remark returns the arrow's Detail, and what is folded into it.
func (a *Arrow) Remark() string {
	var folded string
	switch span := a.Last.Time.Sub(a.Time); {
	case a.Kind == Media && a.Count > 1 && span > 0:
		folded = phrase.Count(a.Count, "packet") + ", " + phrase.Duration(span)
	case a.Kind == Media:
		folded = phrase.Count(a.Count, "packet")
	case a.Repeat && a.Count > 1:
		folded = fmt.Sprintf("repeat x%d", a.Count)
	case a.Repeat:
		folded = "repeat"
	case a.Count > 1:
		folded = fmt.Sprintf("x%d", a.Count)
	}
	return strings.Join(present(a.Detail, folded), ", ")
}

// Caption returns the label, and the remark in parentheses.
func (a *Arrow) Caption() string {
	if remark := a.Remark(); remark != "" {
		return a.Label + " (" + remark + ")"
	}
	return a.Label
}
