package browsertest

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/html"
	"github.com/pocwire/pocwire/internal/report/ladder/laddertest"
)

// capture is the traffic of one file. If it has a host, all hosts take that name.
type capture struct {
	file, host string
	messages   []model.Message
}

func pageOf(t *testing.T, captures ...capture) string {
	t.Helper()
	var page strings.Builder
	var current capture
	r := html.New(&page, report.Options{Names: func(netip.AddrPort) string { return current.host }})
	for _, current = range captures {
		laddertest.Play(r, current.file, current.messages)
	}
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// hostileCaptures has each hostile text in the traffic, the hosts' names and the file's name.
func hostileCaptures(t *testing.T) (captures []capture) {
	for _, text := range laddertest.Hostile {
		captures = append(captures, capture{text, text, laddertest.Injected(t, text)})
	}
	return captures
}
