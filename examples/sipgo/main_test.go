package main

import (
	"log"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/lint/linttest"
)

func TestSessionIsClean(t *testing.T) {
	tap := linttest.New(t, linttest.Options{})
	var out strings.Builder
	if err := run(log.New(&out, "", 0), tap.PacketConn); err != nil {
		t.Fatal(err)
	}
	const want = "alice joined a chat session\n" +
		"alice got Idle, and sends Request\n" +
		"alice got Granted, and sends Release\n" +
		"alice got Idle, and leaves\n"
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
