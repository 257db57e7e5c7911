package lint

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/fuzz/internal/corpus"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// Besides its corpus, the target starts from the failing example of every rule.
func FuzzTarget(f *testing.F) {
	lib, err := example.Load(rules.Examples)
	if err != nil {
		f.Fatal(err)
	}
	for _, id := range slices.Sorted(maps.Keys(lib.Examples)) {
		messages, err := example.Traffic(lib.Examples[id].Failing)
		if err != nil {
			f.Fatal(err)
		}
		var input []byte
		for i, m := range messages {
			pause := m.Time.Sub(messages[max(i-1, 0)].Time).Milliseconds()
			input = fmt.Appendf(input, "%s%d:%d %d:%d %d %s\n%s", mark, m.Src.Addr().As4()[3], m.Src.Port(),
				m.Dst.Addr().As4()[3], m.Dst.Port(), pause, strings.ToLower(m.Transport.String()), m.Data)
		}
		f.Add(input)
	}
	corpus.Replay(f, Fuzz)
}
