package order

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// These bound the work for one message: how many SIP messages after it are
// searched for its cause, and how many of its own call.
const (
	maxSearched = 256
	maxCompared = 16
)

// label is the little of a SIP message that rules out nearly every pair, so that
// an orderly capture is not parsed twice.
type label struct {
	// call stands for the Call-ID, and is 0 for what is not SIP.
	call, cseq decode.Hash
	response   bool
	// status is the text of a response's code.
	status [3]byte
	// acknowledges is set for ACK and PRACK.
	acknowledges bool
}

func labelOf(data []byte) label {
	l := label{
		response:     bytes.HasPrefix(data, []byte("SIP/")),
		acknowledges: bytes.HasPrefix(data, []byte("ACK ")) || bytes.HasPrefix(data, []byte("PRACK ")),
	}
	if at := len("SIP/2.0 "); l.response && len(data) > at {
		copy(l.status[:], data[at:])
	}
	for l.call == 0 || l.cseq == 0 {
		end := bytes.IndexByte(data, '\n')
		if end <= 1 {
			break
		}
		if first := data[0] | 0x20; first == 'c' || first == 'i' {
			l.read(data[:end])
		}
		data = data[end+1:]
	}
	return l
}

func (l *label) read(header []byte) {
	name, value, _ := bytes.Cut(header, []byte(":"))
	switch name = bytes.TrimSpace(name); {
	case len(name) == 1 && name[0]|0x20 == 'i', len(name) == len("call-id") && bytes.EqualFold(name, []byte("call-id")):
		l.call = decode.Sum(bytes.TrimSpace(value))
	case len(name) == len("cseq") && bytes.EqualFold(name, []byte("cseq")):
		l.cseq = decode.Sum(bytes.TrimSpace(value))
	}
}

// release passes on e, after the held messages that must have come before it.
func (w *Window) release(e *entry) {
	e.released = true
	if e.call != 0 {
		w.releaseCauses(e)
	}
	w.emit(&e.Message)
}

func (w *Window) releaseCauses(e *entry) {
	sip := w.sip.items()
	arrivedEarlier, compared := true, 0
	for _, other := range sip[:min(len(sip), maxSearched)] {
		if other.call != e.call {
			continue
		}
		arrivedEarlier = arrivedEarlier && other != e
		if other.released {
			continue
		}
		compared++
		switch {
		case compared > maxCompared:
			return
		case arrivedEarlier && other.at <= e.at && other.Src == e.Src && other.Dst == e.Dst && w.sentBefore(other, e):
			w.release(other)
		case w.causes(other, e):
			other.Disordered = other.Disordered || !arrivedEarlier
			w.release(other)
		}
	}
}

// sentBefore reports whether a message that was captured before another on their
// hop can also have been sent first.
func (w *Window) sentBefore(first, second *entry) bool {
	a, b := w.decode(first, second)
	if a.Hash.FromTag != b.Hash.FromTag || a.CSeq < b.CSeq {
		return true
	}
	return a.CSeq == b.CSeq && !first.acknowledges && a.Status <= b.Status
}

// causes reports whether effect answers, acknowledges or forwards cause.
func (w *Window) causes(cause, effect *entry) bool {
	if cause.Dst.Addr() != effect.Src.Addr() {
		return false
	}
	same, back := cause.cseq == effect.cseq, cause.Src.Addr() == effect.Dst.Addr()
	answers := same && back && effect.response && !cause.response
	trying := string(cause.status[:]) == "100"
	forwards := same && effect.response == cause.response && effect.status == cause.status && !trying &&
		(cause.Src != effect.Src || cause.Dst != effect.Dst)
	acknowledges := effect.acknowledges && cause.response && !trying
	if !answers && !forwards && !acknowledges {
		return false
	}
	c, e := w.decode(cause, effect)
	switch {
	case !c.Trackable || !e.Trackable:
		return false
	case forwards && e.IsRequest():
		return e.ViaCount > 1 && e.Trail.NextVia == c.Hash.TopVia
	case forwards:
		// A proxy makes its own 100 and may make its own failure.
		isRelayed := e.IsProvisional() || e.IsSuccess()
		return isRelayed && c.Status == e.Status && c.Hash.ToTag == e.Hash.ToTag && c.ViaCount > 1 && c.Trail.NextVia == e.Hash.TopVia
	}
	return answersSIP(e, c)
}

func (w *Window) decode(earlier, later *entry) (_, _ *decode.Message) {
	w.earlier.Decode(&earlier.Message)
	w.later.Decode(&later.Message)
	return &w.earlier, &w.later
}

// answersSIP reports whether e is the response to c, or its ACK or PRACK.
func answersSIP(e, c *decode.Message) bool {
	switch {
	case c.IsRequest():
		return !e.IsRequest() && e.Hash.TopVia == c.Hash.TopVia && e.CSeq == c.CSeq && e.Method == c.Method
	case !e.IsRequest() || c.Method != sipmsg.MethodInvite || e.Hash.ToTag != c.Hash.ToTag:
		return false
	case e.Method == sipmsg.MethodPrack:
		return c.IsReliable() && e.Valid(sipmsg.HeaderRAck) && e.RAck.RSeq == c.RSeq
	}
	return e.Method == sipmsg.MethodAck && c.Status >= 200 && e.CSeq == c.CSeq
}
