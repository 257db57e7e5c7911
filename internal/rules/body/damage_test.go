package body_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/rules/example"
	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

// Damaged examples must not make a rule panic, or point outside its message.
func TestDamagedBodies(t *testing.T) {
	lib, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	var messages []model.Message
	for _, rule := range catalog.All() {
		if area, _, _ := strings.Cut(rule.ID, "/"); !slices.Contains([]string{"sdp", "body", "list", "poc", "tbcp"}, area) {
			continue
		}
		for range 40 {
			played, _ := example.Traffic(lib.Examples[rule.ID].Failing)
			last := &played[len(played)-1]
			last.Data, last.Pasted = damage(random, last.Data), random.IntN(4) == 0
			messages = append(messages[:0], played...)
			for _, f := range ruletest.Check(messages) {
				if f.Offset+f.Length > len(messages[f.Frame-1].Data) || strings.Contains(f.Message, "%!") && !strings.Contains(string(last.Data), "%!") {
					t.Errorf("%s on %q: %+v", f.Rule, last.Data, f)
				}
			}
		}
	}
}

func damage(random *rand.Rand, data []byte) []byte {
	const telling = "\r\n\x00 ;:=-<>\"/0a\xff"
	for range 1 + random.IntN(3) {
		at := len(data)/3 + random.IntN(len(data)-len(data)/3)
		switch end := min(at+1+random.IntN(12), len(data)); random.IntN(8) {
		case 0:
			data = data[:at+1]
		case 1, 2:
			data = slices.Delete(data, min(at+1, end), end)
		default:
			data[at] = telling[random.IntN(len(telling))]
		}
	}
	return data
}
