package network

import (
	"bytes"
	"encoding/binary"
	"iter"
	"net/netip"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	// bounceTime is how long after a message its error can come. A router looks for
	// a host for three seconds before it calls that unreachable.
	bounceTime = 5 * time.Second
	// maxCompared is how many messages are read in search of one.
	maxCompared = 64
	// sentPerTransaction caps the log, whose entries keep their calls in memory.
	sentPerTransaction = 4
)

// Sent is one copy of a SIP message.
type Sent struct {
	*sip.Record
	Tx *sip.Transaction
}

// sentLog has the messages of the last bounceTime, oldest first. Errors are rare and
// messages are not, so it is a list that is cheap to add to, and no index.
type sentLog struct {
	entries    []entry
	head, most int
}

// entry repeats what spares a search from reading the record.
type entry struct {
	Sent
	at       clock.Time
	src, dst uint32
}

// hostKey tells most hosts apart.
func hostKey(host netip.Addr) uint32 {
	b := host.As16()
	return binary.LittleEndian.Uint32(b[12:]) ^ binary.LittleEndian.Uint32(b[4:])
}

// add returns how many messages, 0 or 1, it had to forget before their time.
func (l *sentLog) add(s *sip.Step) (dropped int) {
	for l.head < len(l.entries) && s.At-l.entries[l.head].at > bounceTime {
		l.dropOldest()
	}
	if len(l.entries)-l.head > l.most*sentPerTransaction {
		l.dropOldest()
		dropped = 1
	}
	if n := len(l.entries); n == cap(l.entries) && 2*l.head >= n {
		l.entries, l.head = slices.Delete(l.entries, 0, l.head), 0
	}
	l.entries = append(l.entries, entry{Sent{s.Record, s.Tx}, s.At, hostKey(s.Src.Addr()), hostKey(s.Dst.Addr())})
	return dropped
}

func (l *sentLog) dropOldest() {
	l.entries[l.head].Sent = Sent{}
	l.head++
}

// to yields the messages that lately went to a host, newest first. With a valid
// sender it yields only that one's.
func (l *sentLog) to(host, sender netip.Addr, now clock.Time) iter.Seq[Sent] {
	return func(yield func(Sent) bool) {
		src, dst := hostKey(sender), hostKey(host)
		for i := len(l.entries) - 1; i >= l.head && now-l.entries[i].at <= bounceTime; i-- {
			if e := &l.entries[i]; e.dst == dst && (e.src == src || !sender.IsValid()) && e.Destination().Addr() == host && !yield(e.Sent) {
				return
			}
		}
	}
}

// Hit returns the recent message that a trouble is about: on its very ports, the one
// that best fits what an error quotes, or else the latest. Its Record is nil if there is none.
func (t *Tracker) Hit(trouble *model.Message) (hit Sent) {
	quote, best, compared := trouble.Data, 0, 0
	for sent := range t.log.to(trouble.Dst.Addr(), trouble.Src.Addr(), t.sip.Now) {
		if sent.Source() != trouble.Src || sent.Destination() != trouble.Dst || (sent.Transport == model.UDP) != (trouble.Transport == model.UDP) {
			continue
		}
		sent.Record = sent.Tx.FirstCopy(sent.Record)
		if len(quote) == 0 || !trouble.Trouble.Kind.IsICMP() {
			return sent
		}
		if fit := sent.fit(quote); fit > best {
			hit, best = sent, fit
		}
		compared++
		if best == len(quote) || compared == maxCompared {
			break
		}
	}
	return hit
}

// fit returns for how many bytes a quote agrees with the message. Of a response
// whose bytes are not kept, only the start is known.
func (s Sent) fit(quote []byte) (n int) {
	const start = len("SIP/2.0 200")
	data := s.Message().Data
	if data == nil && bytes.HasPrefix(quote, []byte("SIP/")) {
		return start
	}
	for n < min(len(data), len(quote)) && data[n] == quote[n] {
		n++
	}
	if n < min(len(quote), 2*start) {
		return 0
	}
	return n
}

// Unanswered returns the latest request that went lately from src to dst and still
// has no final response.
func (t *Tracker) Unanswered(src, dst netip.AddrPort) Sent {
	for sent := range t.log.to(dst.Addr(), src.Addr(), t.sip.Now) {
		if sent.Tx.AwaitsFinal() && sent.IsRequest() && sent.Source() == src && sent.Destination() == dst {
			return Sent{sent.Tx.Request, sent.Tx}
		}
	}
	return Sent{}
}
