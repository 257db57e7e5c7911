package run

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/input/pcapfile"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxStrayText bounds what is read twice. A longer text is no README.
	maxStrayText = 256 << 10
	// magicSize is enough to tell the kind of a longer file.
	magicSize = 512
)

// withoutStrays sets aside the stray files of a folder. If all are, the folder fails.
func withoutStrays(dir string, files []Source) (sources []Source, strays []string) {
	for _, file := range files {
		if file.isStray() {
			strays = append(strays, file.Path)
		} else {
			sources = append(sources, file)
		}
	}
	if sources == nil {
		sources = []Source{failed(dir, errors.New("no file in the folder holds a message"))}
	}
	return sources, strays
}

// isStray reports whether a file in a folder is a picture, a document or a text
// without a message. An empty file, an archive or a capture is never stray, since
// it may stand for traffic that went unread.
func (s Source) isStray() bool {
	file, err := s.Open()
	if err != nil {
		return false
	}
	defer file.Close()
	whole, size := s.Size <= maxStrayText, s.Size
	if !whole {
		size = magicSize
	}
	head, err := io.ReadAll(io.LimitReader(file, size))
	if err != nil {
		return false
	}
	found := false
	stats, err := input.NewReader(func(*model.Message) { found = true }).Read(0, bytes.NewReader(head))
	if foreign, ok := errors.AsType[pcapfile.Foreign](err); ok {
		return !foreign.MayHoldTraffic()
	}
	// Such as Wireshark's dissection as text, which is traffic that cannot be read.
	found = found || bytes.Contains(head, []byte("Call-ID")) && bytes.Contains(head, []byte("CSeq"))
	return err == nil && whole && !found && len(stats.Skipped) == 0 && !strings.HasPrefix(stats.Format, "pcap")
}
