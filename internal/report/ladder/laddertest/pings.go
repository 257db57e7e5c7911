package laddertest

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// Pings returns n calls of one message, with the fault that faultOf gives each.
func Pings(t *testing.T, n int, faultOf func(i int) string) []model.Message {
	ping := Traffic(t, "use call later")[0]
	messages := make([]model.Message, n)
	for i := range messages {
		messages[i] = ping
		m := &messages[i]
		m.Frame, m.Time = i+1, ping.Time.Add(time.Duration(i)*time.Second)
		m.Data = bytes.Replace(m.Data, []byte("ping-1@192.0.2.10"), fmt.Appendf(nil, "ping-%d\r\nX-Fault: %s", i, faultOf(i)), 1)
	}
	return messages
}
