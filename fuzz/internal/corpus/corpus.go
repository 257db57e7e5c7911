// Package corpus connects go-fuzz style targets to "go test".
package corpus

import (
	"path/filepath"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// Replay seeds f with the files in the target's corpus folder and runs target.
// A plain "go test" replays them; "go test -fuzz" starts from them.
func Replay(f *testing.F, target func(data []byte) int) {
	files, err := filepath.Glob(filepath.Join("corpus", "*"))
	if err != nil || len(files) == 0 {
		f.Fatalf("the corpus folder is empty (%v)", err)
	}
	for _, file := range files {
		f.Add(testenv.ReadFile(f, file))
	}
	f.Fuzz(func(_ *testing.T, data []byte) { target(data) })
}
