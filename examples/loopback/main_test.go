package main

import (
	"fmt"
	"log"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/linttest"
	"github.com/pocwire/pocwire/tbcp"
)

func TestBothTurnsAreClean(t *testing.T) {
	var talkers []string
	t.Run("traffic", func(t *testing.T) {
		tap := linttest.New(t, linttest.Options{FailOn: lint.Note, Lint: lint.Options{OnSession: func(s lint.Session) {
			for _, burst := range s.Bursts {
				talkers = append(talkers, fmt.Sprint(s.Type, " ", burst.Talker))
			}
		}}})
		if err := run(network{log.New(t.Output(), "", 0), tap.PacketConn}); err != nil {
			t.Fatal(err)
		}
	})
	if want := []string{"chat sip:alice@example.com", "chat sip:bob@example.com"}; !slices.Equal(talkers, want) {
		t.Errorf("got %q, want %q", talkers, want)
	}
}

// generous sends a Granted in place of each Deny.
type generous struct{ net.PacketConn }

func (c generous) WriteTo(data []byte, to net.Addr) (int, error) {
	if p := new(tbcp.Packet); p.Parse(data) == nil && p.Type == tbcp.Deny {
		data, _ = (&tbcp.Packet{Type: tbcp.Granted, SSRC: p.SSRC, StopTalking: 30}).Append(nil)
	}
	return c.PacketConn.WriteTo(data, to)
}

// verdict keeps what would have failed a test.
type verdict struct {
	*testing.T
	text string
}

func (v *verdict) Errorf(format string, args ...any) { v.text += fmt.Sprintf(format, args...) }

// This fault shows only to a linter that has followed both dialogs to their floor.
func TestSecondGrantIsFound(t *testing.T) {
	var v verdict
	var err error
	t.Run("traffic", func(t *testing.T) {
		v.T = t
		tap := linttest.New(&v, linttest.Options{})
		err = run(network{log.New(t.Output(), "", 0), func(c net.PacketConn) net.PacketConn { return generous{tap.PacketConn(c)} }})
	})
	if err == nil || !strings.Contains(v.text, "floor/two-holders") {
		t.Errorf("with a Granted in place of the Deny: %v\n%s", err, v.text)
	}
}
