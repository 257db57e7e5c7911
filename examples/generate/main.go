// Command generate writes clean.pcap, faulty.pcap, poc2-text.pcap and the captures of symptoms/ into the current folder.
package main

import (
	"bytes"
	"log"
	"net/netip"
	"os"
	"time"

	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/model"
)

func main() {
	for name, data := range captures() {
		if err := os.WriteFile(name, data, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// network is the capture being written, and its clock.
type network struct {
	file   *pcapwrite.Writer
	now    time.Time
	faulty bool
	serial uint32
}

func record(faulty bool) []byte { return recordStory((*network).story, faulty) }

func recordStory(story func(*network), faulty bool) []byte {
	var out bytes.Buffer
	n := network{file: must(pcapwrite.NewWriter(&out)), now: time.Date(2024, 5, 6, 21, 30, 0, 0, time.UTC), faulty: faulty}
	story(&n)
	return out.Bytes()
}

// send captures a datagram that took the given time to come.
func (n *network) send(after time.Duration, src, dst netip.AddrPort, data []byte) {
	n.wait(after)
	check(n.file.Write(&model.Message{Protocol: model.Datagram, Time: n.now, Src: src, Dst: dst, Data: data}))
}

func (n *network) wait(d time.Duration) { n.now = n.now.Add(d) }

// unique returns numbers that look random, and are the same on every run.
func (n *network) unique() uint32 {
	n.serial++
	return n.serial * 2654435761
}

// The story has no input, so an error is a mistake in this program.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
