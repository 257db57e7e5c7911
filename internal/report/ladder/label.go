package ladder

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxDecoded is how many floor messages of one datagram are spelt out.
	maxDecoded = 8
	// maxWord is how many characters of a reason phrase or a name an arrow shows.
	maxWord = 40
	// maxUser is how many characters of a user's name a column shows.
	maxUser = 20
	// maxDetails is how many things an arrow says of a SIP message beyond its label.
	maxDetails = 4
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
	fromTag uint64
	// media has the addresses in the message's SDP.
	media []netip.AddrPort
}

// sentBy is a host and port as a Via or a URI writes them.
type sentBy struct {
	host string
	port uint16
}

func newSentBy(h model.HostPort) sentBy {
	if h.Host == "" {
		return sentBy{}
	}
	return sentBy{strings.ToLower(clip(h.Host, 255)), cmp.Or(h.Port, 5060)}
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
		Transport: e.Transport.String(), hints: hints{stream: e.Transport > model.UDP, opens: e.OpensSession},
	}
}

func sipArrow(e *model.Event) *Arrow {
	a, m := newArrow(Request, e), &e.SIP
	h := &a.hints
	h.via, h.depth, h.contact = newSentBy(m.Via), m.Vias, newSentBy(m.Contact)
	h.fromTag, h.media = m.FromTag, m.Media
	if !strings.EqualFold(m.User, "anonymous") {
		h.user = clip(m.User, maxUser)
	}
	details := make([]string, 0, maxDetails)
	if m.Response {
		a.Kind, h.method = Response, clip(m.Method, maxWord)
		if m.Status != 0 {
			a.Label = strings.TrimRight(strconv.Itoa(m.Status)+" "+clip(m.Reason, maxWord), " ")
		}
		if namesMethod(m) {
			details = append(details, h.method)
		}
	}
	for _, part := range m.Parts[:min(len(m.Parts), maxDetails-len(details))] {
		details = append(details, clip(part, maxWord))
	}
	a.Detail = strings.Join(nonEmpty(details...), ", ")
	return a
}

// namesMethod reports whether a response's arrow says what it answers. That is an
// INVITE unless it says otherwise, but a bare "200 OK" would leave the reader guessing.
func namesMethod(response *model.SIPMessage) bool {
	switch response.Progress {
	case model.Inviting, model.Refused:
		return false
	case model.Accepted:
		return len(response.Parts) == 0
	}
	return true
}

func floorArrow(e *model.Event) *Arrow {
	a := newArrow(Floor, e)
	if len(e.Floor) > 0 {
		a.Detail = clip(e.Floor[0].Detail, maxWord)
	}
	return a
}

// keep fills in Data and Decoded.
func (a *Arrow) keep(e *model.Event) {
	if a.Kind == Media {
		a.Data = bytes.Clone(e.Data[:rtp.HeaderSize])
		a.Decoded = []string{fmt.Sprintf("First packet's header: payload-type=%d sequence=%d timestamp=%d ssrc=0x%08x",
			e.RTP.PayloadType, e.RTP.Sequence, e.RTP.Timestamp, e.RTP.SSRC)}
		return
	}
	a.Data = bytes.Clone(e.Data)
	for _, m := range e.Floor[:min(len(e.Floor), maxDecoded)] {
		a.Decoded = append(a.Decoded, m.Fields)
	}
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
	return strings.Join(nonEmpty(a.Detail, folded), ", ")
}

// Caption returns the label, and the remark in parentheses.
func (a *Arrow) Caption() string {
	if remark := a.Remark(); remark != "" {
		return a.Label + " (" + remark + ")"
	}
	return a.Label
}
