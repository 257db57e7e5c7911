// Package textlog fuzzes the reader of text files, pastes and logs.
package textlog

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"testing/iotest"

	"github.com/pocwire/pocwire/internal/input/textlog"
	"github.com/pocwire/pocwire/internal/model"
)

// Fuzz checks that the counts add up, that exact messages are the file's own
// bytes, that rebuilt ones are well formed and placed inside the file, and that
// the size of the reads changes nothing.
func Fuzz(data []byte) int {
	messages, stats, err := read(bytes.NewReader(data))
	if err != nil && !errors.Is(err, textlog.ErrNotText) {
		panic(err)
	}
	if slow, _, _ := read(iotest.OneByteReader(bytes.NewReader(data))); !reflect.DeepEqual(messages, slow) {
		panic("the messages depend on the size of the reads")
	}
	gaps := 0
	for i, m := range messages {
		if m.Frame != i+1 {
			panic(fmt.Sprintf("message %d has the number %d", i+1, m.Frame))
		}
		if m.Protocol == model.Gap {
			gaps++
		} else {
			checkData(m, data)
		}
		checkLines(m, data)
	}
	for _, n := range stats.Skipped {
		gaps -= n
	}
	if stats.Frames != len(messages) || gaps != 0 || stats.Format == "" {
		panic(fmt.Sprintf("%+v does not describe %d messages", stats, len(messages)))
	}
	return min(1, len(messages))
}

func read(src io.Reader) (messages []model.Message, _ model.Stats, _ error) {
	stats, err := textlog.Read(src, func(m *model.Message) {
		c := *m
		c.Data, c.Lines = bytes.Clone(m.Data), slices.Clone(m.Lines)
		messages = append(messages, c)
	})
	return messages, stats, err
}

func checkData(m model.Message, file []byte) {
	switch {
	case len(m.Data) == 0:
		panic("an empty message")
	case !m.Pasted && !bytes.Contains(file, m.Data):
		panic(fmt.Sprintf("%q is not in the file", m.Data))
	case m.Pasted && bytes.Count(m.Data, []byte("\n")) != bytes.Count(m.Data, []byte("\r\n")):
		panic(fmt.Sprintf("%q has a bare LF", m.Data))
	case m.Pasted && m.Protocol == model.SIP && !bytes.Contains(m.Data, []byte("\r\n\r\n")):
		panic(fmt.Sprintf("%q has no blank line", m.Data))
	case m.Protocol != model.ResourceList && len(m.Lines) != len(slices.Collect(bytes.Lines(m.Data))):
		panic(fmt.Sprintf("%q has %d places", m.Data, len(m.Lines)))
	}
}

func checkLines(m model.Message, file []byte) {
	last := int32(1)
	most := 1 + bytes.Count(file, []byte("\n")) + bytes.Count(file, []byte("\r"))
	for _, l := range m.Lines {
		if l.Number < last || int(l.Number) > most || l.Indent < 0 || int(l.Indent) > 2*len(file)+64 {
			panic(fmt.Sprintf("%q is placed at %v", m.Data, m.Lines))
		}
		last = l.Number
	}
}
