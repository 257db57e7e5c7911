package linttest_test

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/lint/linttest"
)

// verdict is what a tap told its test.
type verdict struct {
	exampleT
	text   string
	failed bool
}

func (v *verdict) Logf(format string, args ...any) { v.text += fmt.Sprintf(format, args...) }
func (v *verdict) Errorf(format string, args ...any) {
	v.failed = true
	v.Logf(format, args...)
}

func tapped(options linttest.Options, test func(*linttest.Tap)) *verdict {
	v := new(verdict)
	test(linttest.New(v, options))
	if v.cleanup != nil {
		v.cleanup()
	}
	return v
}

func (v *verdict) expect(t *testing.T, failed bool, texts ...string) {
	t.Helper()
	if v.failed != failed {
		t.Errorf("failed is %v:%s", v.failed, v.text)
	}
	for _, text := range texts {
		if !strings.Contains(v.text, text) {
			t.Errorf("no %q in:%s", text, v.text)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pass sends text in writes of one size, and reads it in reads of another.
func pass(t *testing.T, from, to net.Conn, text string, writes, reads int) {
	t.Helper()
	sent := make(chan error, 1)
	go func() {
		_, err := io.CopyBuffer(struct{ io.Writer }{from}, io.LimitReader(strings.NewReader(text), int64(len(text))), make([]byte, writes))
		sent <- err
	}()
	_, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, io.LimitReader(to, int64(len(text))), make([]byte, reads))
	must(t, err)
	must(t, <-sent)
}

// overPipe sends each text in turn from alternate ends.
func overPipe(t *testing.T, options linttest.Options, texts ...string) *verdict {
	t.Helper()
	return tapped(options, func(tap *linttest.Tap) {
		a, b := net.Pipe()
		a, b = tap.Conn(a), tap.Conn(b)
		for _, text := range texts {
			pass(t, a, b, text, 1<<20, 4096)
			a, b = b, a
		}
	})
}
