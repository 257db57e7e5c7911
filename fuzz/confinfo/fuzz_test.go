package confinfo

import (
	"testing"

	"github.com/pocwire/pocwire/fuzz/internal/corpus"
)

func FuzzTarget(f *testing.F) { corpus.Replay(f, Fuzz) }
