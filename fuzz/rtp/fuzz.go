// Package rtp is the fuzz target for RTP packets and their payloads.
package rtp

import (
	"bytes"
	"fmt"

	"github.com/pocwire/pocwire/internal/base/rtp"
)

// Fuzz reads data as a packet, and panics if a property fails.
func Fuzz(data []byte) int {
	if !rtp.IsMedia(data) {
		return 0
	}
	payload := rtp.Payload(data)
	if !bytes.Contains(data[rtp.HeaderSize:], payload) {
		panic(fmt.Sprintf("%x is not behind the header", payload))
	}
	if event, _ := rtp.EventOf(payload); (event.Digit() != "") != (event.Code < 16) {
		panic(fmt.Sprintf("event %d is the digit %q", event.Code, event.Digit()))
	}
	longer := append(bytes.Clone(payload), 0xff)
	for _, wideband := range [...]bool{false, true} {
		for p := rtp.BandwidthEfficient; p <= rtp.Storage; p++ {
			if p.Fits(payload, wideband) && p.Fits(longer, wideband) {
				panic(fmt.Sprintf("%x fits %v with and without another byte", payload, p))
			}
		}
	}
	return 1
}
