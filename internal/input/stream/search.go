package stream

import (
	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// searching is the protocol of a flow until the start of a message is found.
var searching = &protocol{open: func(*flow) analyser { return searcher{} }}

// foreign is a protocol that is not known. Only the start of each segment is looked at.
var foreign = &protocol{
	open:    openDiscarder,
	skipped: true,
	yields:  func(*flow, *protocol) bool { return true },
}

type discarder struct{ holdsNothing }

func openDiscarder(*flow) analyser { return discarder{} }

func (discarder) bytes(_ *flow, data []byte) int { return len(data) }

type searcher struct{ holdsNothing }

// bytes looks for the start of a message, and returns how many bytes to pass over.
func (searcher) bytes(f *flow, data []byte) int {
	if n := sniff.LeadingLineEnds(data); n > 0 && f.aligned {
		return n
	}
	carries := f.conversation.carries
	if p := claimant(f, data); p != nil {
		if !p.preamble {
			f.pendingGap = model.SkipNone
		}
		f.switchTo(p)
		return 0
	}
	if f.aligned && sniff.MayStartSIP(data) {
		if sipmsg.Recognize(data) {
			f.switchTo(sipStream)
		}
		return 0
	}
	if n := idleFrameSize(data, f.aligned); n > 0 && carries != sipStream {
		return n
	}
	n, found := findMessage(data, carries)
	if sniff.LeadingLineEnds(data[:n]) < n {
		// A connection that opens with bytes of no message, away from SIP's ports, is
		// another protocol's: it may be a database or a console, which quote SIP.
		isForeign := f.aligned && carries == nil && !f.via.HasSIPPort()
		f.noteStray(data, n)
		passOver(f, data)
		if isForeign {
			n, found = len(data), foreign
		}
	}
	f.searched += n
	if found == nil && carries == nil && f.searched > limit.Search {
		found = foreign
	}
	if found != nil {
		f.switchTo(found)
		if found.mirror {
			f.confirm(found)
		}
	}
	return n
}

// claimant returns the protocol that takes the flow from data on, or nil.
func claimant(f *flow, data []byte) *protocol {
	if f.conversation.carries != nil {
		return nil
	}
	for _, p := range &protocols {
		if p.claims != nil && p.claims(f, data) {
			return p
		}
	}
	return nil
}

// passOver notes that data starts with bytes of no message.
func passOver(f *flow, data []byte) {
	cause := model.SkipStreamHole
	if f.aligned {
		cause = model.SkipUnframed
	}
	f.aligned = false
	f.noteGap(cause, f.stampBefore(len(data)-1))
}

// findMessage returns where the first message starts and its protocol, or how
// many bytes are certain to start none.
func findMessage(data []byte, carries *protocol) (n int, first *protocol) {
	// A header of HEP or WebSocket may be split, with SIP still to come.
	const splitHeader = 32
	n = len(data)
	for _, p := range &protocols {
		if p.find == nil || carries != nil && carries != p {
			continue
		}
		at, found := p.find(data, n)
		n = at
		if found {
			first = p
		}
	}
	if first == nil && carries != sipStream {
		n = min(n, max(0, len(data)-splitHeader))
	}
	return n, first
}
