package convert

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/convert/jsonl"
	"github.com/pocwire/pocwire/internal/model"
)

// collect returns the bytes of each message of a file, and their JSON lines.
func collect(file []byte) (messages []string, lines []byte) {
	_, _ = Read(bytes.NewReader(file), func(m *model.Message) {
		messages, lines = append(messages, string(m.Data)), jsonl.Decode(m).AppendJSON(lines)
	})
	return messages, lines
}

func TestSharedMessagesComeBack(t *testing.T) {
	paths := append(testenv.Shared(t, "samples/*/*"), testenv.Shared(t, "cases/*/*")...)
	total := 0
	for _, path := range paths {
		want, lines := collect(testenv.ReadFile(t, path))
		total += len(want)
		var got []string
		var file bytes.Buffer
		pcap := Pcap(&file)
		Encode(bytes.NewReader(lines), func(m *model.Message) (string, error) {
			got = append(got, string(m.Data))
			if _, err := pcap(m); err != nil {
				file.Reset() // a lone body
			}
			return "", nil
		}, func(line int, remark error) { t.Errorf("%s: message %d: %v", path, line, remark) })
		if !slices.Equal(got, want) {
			t.Errorf("%s: the messages changed", path)
		}
		if isCapture := strings.Contains(path, ".pcap"); isCapture && len(want) > 0 {
			if again, _ := collect(file.Bytes()); !slices.Equal(again, want) {
				t.Errorf("%s: its %d messages changed in a capture, which has %d", path, len(want), len(again))
			}
		}
	}
	t.Logf("%d messages of %d files", total, len(paths))
	if total == 0 {
		t.Error("no message was read")
	}
}

func BenchmarkDecodeAndEncode(b *testing.B) {
	file := testenv.ReadFile(b, testenv.Root(b)+"/examples/clean.pcap")
	_, lines := collect(file)
	b.Run("decode", func(b *testing.B) {
		for b.Loop() {
			collect(file)
		}
	})
	b.Run("encode", func(b *testing.B) {
		for b.Loop() {
			Encode(bytes.NewReader(lines), Pcap(io.Discard), func(_ int, remark error) { b.Fatal(remark) })
		}
	})
}
