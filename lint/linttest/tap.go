package linttest

import (
	"bytes"
	"cmp"
	"net/netip"
	"sync"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/lint"
)

// TB is the part of [testing.TB] that a [Tap] uses.
type TB interface {
	Cleanup(func())
	Errorf(format string, args ...any)
	Logf(format string, args ...any)
	Helper()
}

// Options choose what fails a test. The zero value runs every rule, and fails for
// warnings and errors.
type Options struct {
	// Lint chooses the rules. Its OnSession is called at cleanup, on the goroutine
	// of the test.
	Lint lint.Options
	// FailOn is the least severity that fails the test, or 0 for [lint.Warning].
	// Missing replies and faults on the floor are warnings, so [lint.Error] lets
	// them pass unless Lint.Severities raises them.
	FailOn lint.Severity
}

// Tap records the traffic of the connections that it wraps, and keeps it in memory
// until the test ends. It and those connections are safe for concurrent use.
type Tap struct {
	mutex     sync.Mutex
	transfers []*transfer
	stopped   bool
}

// route is the way that a message takes. An address is invalid if it is not IP.
type route struct {
	src, dst  netip.AddrPort
	transport model.Transport
}

func (r route) reversed() route { return route{r.dst, r.src, r.transport} }

// transfer is one read or write.
type transfer struct {
	route
	// stream is nil for a datagram.
	stream  *conn
	written bool
	// byPeer is set if the other end of stream wrote it.
	byPeer bool
	time   time.Time
	data   []byte
}

// New returns a tap whose traffic is checked in a cleanup of t. Cleanups run in
// reverse order, so call New first: what the others send is then checked too.
// Options that are not valid fail the test at once.
func New(t TB, options Options) *Tap {
	t.Helper()
	options.FailOn = cmp.Or(options.FailOn, lint.Warning)
	if options.FailOn > lint.Error {
		t.Errorf("linttest: %v is no severity for FailOn", options.FailOn)
		return &Tap{stopped: true}
	}
	if _, err := lint.New(options.Lint); err != nil {
		t.Errorf("%v", err)
		return &Tap{stopped: true}
	}
	tap := new(Tap)
	t.Cleanup(func() {
		t.Helper()
		if text, failed := check(tap.stop(), options); failed {
			t.Errorf("\n%s", text)
		} else {
			t.Logf("\n%s", text)
		}
	})
	return tap
}

func (t *Tap) record(x *transfer, data []byte) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if !t.stopped {
		x.time, x.data = time.Now(), bytes.Clone(data)
		t.transfers = append(t.transfers, x)
	}
}

// write records data before it is sent, so that no answer can be recorded first,
// and then takes back what was not sent.
func (t *Tap) write(x *transfer, data []byte, send func([]byte) (int, error)) (int, error) {
	x.written = true
	t.record(x, data)
	n, err := send(data)
	if err != nil {
		t.mutex.Lock()
		defer t.mutex.Unlock()
		x.data = x.data[:min(max(n, 0), len(x.data))]
	}
	return n, err
}

// stop returns copies of the transfers, since a write may still be under way.
func (t *Tap) stop() (transfers []transfer) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, x := range t.transfers {
		if len(x.data) > 0 {
			transfers = append(transfers, *x)
		}
	}
	t.transfers, t.stopped = nil, true
	return transfers
}
