package lint

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/mask"
	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/traffic"
	"github.com/pocwire/pocwire/sipmsg"
)

// Transport is the protocol that carried a message. The zero value is unknown,
// and turns off the rules that depend on it.
type Transport uint8

// The transports.
const (
	UDP Transport = iota + 1
	TCP
	TLS
	SCTP
	WebSocket
)

// String returns the name that a Via header uses, or the number of any other value.
func (t Transport) String() string {
	if t < UDP || t > WebSocket {
		return strconv.Itoa(int(t))
	}
	return traffic.Transport(t).String()
}

// Message is one SIP message, or one datagram of floor control or RTP. Its kind
// is told by its content. Only Data is required.
type Message struct {
	// Data is not kept after [Linter.Check] returns.
	Data      []byte
	Time      time.Time
	Src, Dst  netip.AddrPort
	Transport Transport
	// Frame is the number by which findings refer to this message. If it is 0,
	// messages are numbered in order from 1.
	Frame int
}

// Options choose what a [Linter] reports. The zero value runs every rule.
type Options struct {
	// Select and Ignore hold rule IDs and areas, such as "sdp". An empty Select
	// means all rules, and Ignore wins over it.
	Select, Ignore []string
	// Severities overrides the severity of rules, by ID.
	Severities map[string]Severity
	// ShowSecrets turns off the masking of Digest responses, passwords and SDP keys
	// in findings and sessions.
	ShowSecrets bool
	// OnSession, if set, is called for each PoC session when it is over, from
	// within Check or Close.
	OnSession func(Session)
}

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
	settings := engine.Options{Enabled: l.options.enables, Severities: map[string]result.Severity{}}
	for id, severity := range l.options.Severities {
		settings.Severities[id] = result.Severity(severity)
	}
	sink := result.Sink{Finding: func(f result.Finding) { l.findings = append(l.findings, newFinding(&f)) }}
	if l.options.OnSession != nil {
		sink.Session = func(s result.Session) { l.options.OnSession(newSession(&s)) }
	}
	if !l.options.ShowSecrets {
		settings.Mask, sink = mask.Finding, mask.Sink(sink)
	}
	l.engine, l.closed, l.messages = engine.New(settings, sink), false, 0
}

func (o Options) validate() error {
	var errs []error
	for _, name := range slices.Concat(o.Select, o.Ignore) {
		if !slices.ContainsFunc(catalog.All(), func(r rules.Rule) bool { return names(name, r.ID) }) {
			errs = append(errs, fmt.Errorf("lint: no rule or area is named %q", name))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(o.Severities)) {
		if catalog.Find(id) == nil {
			errs = append(errs, fmt.Errorf("lint: no rule is named %q", id))
		} else if severity := o.Severities[id]; severity < Note || severity > Error {
			errs = append(errs, fmt.Errorf("lint: %v is no severity for %s", severity, id))
		}
	}
	return errors.Join(errs...)
}

func (o Options) enables(id string) bool {
	listed := func(name string) bool { return names(name, id) }
	return (len(o.Select) == 0 || slices.ContainsFunc(o.Select, listed)) && !slices.ContainsFunc(o.Ignore, listed)
}

func names(ruleOrArea, id string) bool {
	return id == ruleOrArea || strings.HasPrefix(id, ruleOrArea+"/")
}

// Check takes the next message and returns the findings that arise with it.
// Some may be about earlier messages, whose answer m's time shows to be overdue.
func (l *Linter) Check(m Message) []Finding {
	if l.engine == nil || l.closed {
		l.start()
	}
	l.messages++
	in := traffic.Message{
		Kind: traffic.Datagram, Data: m.Data, Time: m.Time, Frame: m.Frame,
		Src: unmapped(m.Src), Dst: unmapped(m.Dst),
	}
	if m.Transport <= WebSocket {
		in.Transport = traffic.Transport(m.Transport)
	}
	if m.Frame == 0 {
		in.Frame = l.messages
	}
	// Whatever came over a connection can only have been meant as SIP.
	if keepAlive := strings.Trim(string(m.Data[:min(len(m.Data), 8)]), "\r\n") == ""; sipmsg.Recognize(m.Data) || in.Transport > traffic.UDP && !keepAlive {
		in.Kind = traffic.SIP
	}
	l.engine.Check(&in)
	return l.take()
}

// unmapped makes the address of a dual-stack socket equal to that in SDP.
func unmapped(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().Unmap().WithZone(""), a.Port())
}

// Close ends the capture, and returns the findings about what was overdue by
// end. A zero end is the time of the last message. Messages given to Check
// afterwards start a new capture.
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
