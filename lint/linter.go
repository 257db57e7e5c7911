package lint

import (
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// Stats says what a [Linter] has read, so that no findings is not mistaken for
// no faults where nothing was understood.
type Stats struct {
	// SIPMessages and FloorMessages count every copy. One datagram can hold
	// several floor messages.
	SIPMessages, FloorMessages int
	// OverLimit counts the messages that were too large to check, and the state
	// that was dropped early to bound memory.
	OverLimit int
}

// Linter checks the messages of one capture. The zero value runs every rule, and
// [New] makes one with options. It is not safe for concurrent use, and must not be
// copied once used.
type Linter struct {
	options  Options
	engine   *engine.Engine // nil until a capture starts
	closed   bool
	findings []Finding
	messages int
}

// New returns a linter. It fails if options name a rule or area that does not
// exist, or a severity that is none.
func New(options Options) (*Linter, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	options.Select, options.Ignore, options.Severities = slices.Clone(options.Select), slices.Clone(options.Ignore), maps.Clone(options.Severities)
	return &Linter{options: options}, nil
}

// start begins a capture.
func (l *Linter) start() {
	settings, sink := l.options.connect(func(f Finding) { l.findings = append(l.findings, f) })
	l.engine, l.closed, l.messages = engine.New(settings, sink), false, 0
}

// Check takes the next message and returns the findings that arise with it.
// Some may be about earlier messages, whose answer m's time shows to be overdue.
func (l *Linter) Check(m Message) []Finding {
	if l.engine == nil || l.closed {
		l.start()
	}
	l.messages++
	in := model.Message{
		Protocol: model.Datagram, Data: m.Data, Time: m.Time, Frame: m.Frame,
		Src: unmapped(m.Src), Dst: unmapped(m.Dst),
	}
	if m.Transport <= WebSocket {
		in.Transport = model.Transport(m.Transport)
	}
	if m.Frame == 0 {
		in.Frame = l.messages
	}
	// Whatever came over a connection can only have been meant as SIP.
	if keepAlive := strings.Trim(string(m.Data[:min(len(m.Data), 8)]), "\r\n") == ""; sipmsg.Recognize(m.Data) || in.Transport > model.UDP && !keepAlive {
		in.Protocol = model.SIP
	}
	l.engine.Check(&in)
	return l.take()
}

// unmapped makes the address of a dual-stack socket equal to that in SDP.
func unmapped(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().Unmap().WithZone(""), a.Port())
}

// Finish ends traffic that is complete, as that of a test is: Check was given both
// directions, and no more will come. It returns a finding for each response, ACK,
// PRACK, NOTIFY or floor message that is still owed, however recent its cause and
// whether or not the messages have times. Such a finding names the time that the
// protocol allows, such as 32 s, though that need not have passed. An INVITE that
// has a provisional response may go on ringing, and is not reported.
//
// Messages given to Check afterwards start a new capture.
func (l *Linter) Finish() []Finding {
	if l.engine != nil {
		l.engine.SetComplete()
	}
	return l.Close(time.Time{})
}

// Close ends a capture that stopped at end while the traffic may have gone on, and
// returns the findings about what was overdue by then. A zero end is the time of
// the last message. An answer that could still have come is not reported: in a
// test, call [Linter.Finish] instead.
//
// Messages given to Check afterwards start a new capture.
func (l *Linter) Close(end time.Time) []Finding {
	if l.engine == nil || l.closed {
		return nil
	}
	l.closed = true
	l.engine.Close(end)
	return l.take()
}

func (l *Linter) take() []Finding {
	findings := l.findings
	l.findings = nil
	return findings
}

// Stats returns the counts of the present capture, or of the one just closed.
func (l *Linter) Stats() Stats {
	if l.engine == nil {
		return Stats{}
	}
	counts := l.engine.Counts(0)
	return Stats{SIPMessages: counts.SIPMessages, FloorMessages: counts.FloorMessages, OverLimit: counts.OverLimit}
}
