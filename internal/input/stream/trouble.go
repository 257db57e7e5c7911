package stream

import (
	"time"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/model"
)

// synPatience is for how long a SYN is repeated before it counts as unanswered. One
// lost SYN is sent again after a second, and a second one by three seconds.
const synPatience = int64(2500 * time.Millisecond)

// handshake follows how a connection opens and whether it is reset.
type handshake struct {
	// opener is the direction whose SYN awaits its answer, or nil.
	opener *direction
	// since is the time of its first SYN.
	since                 int64
	established, reported bool
}

// note takes a segment of s. A connection gives at most one trouble.
func (h *handshake) note(s *direction, tcp *layers.TCP, at sink.Stamp, protected bool) {
	trouble := model.Trouble{By: s.flow.via.Src.Addr(), Protected: protected}
	victim := &s.peer.flow
	switch isSYN := tcp.SYN && !tcp.ACK; {
	case h.reported, isSYN && h.established:
		return
	case isSYN && h.opener == nil:
		h.opener, h.since = s, at.Time
		return
	case isSYN && at.Time-h.since >= synPatience:
		trouble, victim = model.Trouble{Kind: model.ConnectionUnanswered, Protected: protected}, &s.flow
	case isSYN:
		return
	case !tcp.RST:
		h.opener, h.established = nil, true
		return
	case h.opener == s.peer:
		trouble.Kind = model.ConnectionRefused
	case s.conn.conversation.carries != nil:
		trouble.Kind = model.ConnectionReset
	default:
		return
	}
	h.reported = true
	s.flow.out.Trouble(trouble, &sink.Route{Src: victim.via.Src, Dst: victim.via.Dst, Transport: model.TCP}, at, nil)
}

// noteStray tells of the first size bytes of data, if they stand where a connection
// of SIP should have its next message.
func (f *flow) noteStray(data []byte, size int) {
	const shown = 32
	if f.aligned && f.conversation.carries == sipStream {
		f.out.Trouble(model.Trouble{Kind: model.StrayBytes}, f.route(), f.stampBefore(len(data)-1), data[:min(size, shown)])
	}
}
