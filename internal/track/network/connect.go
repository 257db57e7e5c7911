package network

import (
	"bytes"
	"net/netip"
	"strconv"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	// retried is for how long further attempts to connect count as the same one.
	retried = 10 * time.Minute
	// fallback is how soon a request must follow a failed attempt to have replaced it.
	fallback = 5 * time.Second
)

type hosts struct{ from, to netip.Addr }

// Attempt is a failed attempt to open a connection for SIP.
type Attempt struct {
	// Named is the message that had just given the port to the connecting host, if any.
	Named Sent
	// Recovered is set once a request has gone between the two hosts all the same.
	Recovered bool

	port uint16
	at   clock.Time
}

// NewAttempt returns the attempt that a trouble ended. It returns nil if that has
// nothing to do with SIP, or only repeats an earlier one.
func (t *Tracker) NewAttempt(trouble *model.Message) *Attempt {
	const sipPort, sipsPort = 5060, 5061
	now, dst := t.sip.Now, trouble.Dst
	pair := hosts{trouble.Src.Addr(), dst.Addr()}
	if earlier, ok := t.attempts.Get(pair, now); ok && earlier.port == dst.Port() && !earlier.Recovered {
		return nil
	}
	_, listened := t.listeners.Get(dst, now)
	forSIP := listened || dst.Port() == sipPort || dst.Port() == sipsPort
	peers := t.sip.HasHeard(pair.from, pair.to) || t.sip.HasHeard(pair.to, pair.from)
	if !forSIP && !peers {
		return nil
	}
	named := t.naming(pair.from, dst)
	if !forSIP && named.Record == nil && !trouble.Trouble.Protected {
		return nil
	}
	a := &Attempt{Named: named, port: dst.Port(), at: now}
	t.Excess.Evicted += t.attempts.Put(pair, a, now)
	t.attemptsEnd = now + fallback
	return a
}

// naming finds the recent message to a host whose headers name an address, in a URI
// or a Via, or as a protected port of IMS.
func (t *Tracker) naming(host netip.Addr, addr netip.AddrPort) Sent {
	port := strconv.Itoa(int(addr.Port()))
	forms, compared := [...]string{addr.String(), "port-s=" + port, "port-c=" + port}, 0
	for sent := range t.log.to(host, netip.Addr{}, t.sip.Now) {
		head, _, _ := bytes.Cut(sent.Message().Data, []byte("\r\n\r\n"))
		for _, form := range forms {
			if _, rest, found := bytes.Cut(head, []byte(form)); found && (len(rest) == 0 || rest[0] < '0' || rest[0] > '9') {
				return sent
			}
		}
		compared++
		if compared == maxCompared {
			break
		}
	}
	return Sent{}
}

func (t *Tracker) noteRecovery(s *sip.Step) {
	if a, ok := t.attempts.Get(hosts{s.Src.Addr(), s.Dst.Addr()}, s.At); ok && s.At-a.at <= fallback {
		a.Recovered = true
	}
}

func (t *Tracker) noteListener(addr netip.AddrPort) {
	if _, known := t.listeners.Get(addr, t.sip.Now); !known {
		t.Excess.Evicted += t.listeners.Put(addr, struct{}{}, t.sip.Now)
	}
}
