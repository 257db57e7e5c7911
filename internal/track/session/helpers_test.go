package session_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

var stories = sync.OnceValues(func() (*example.Library, error) {
	text, err := os.ReadFile("testdata/stories.txt")
	files := fstest.MapFS{"testdata/stories.txt": {Data: text}}
	for _, name := range []string{"floor/flows.txt", "session/flows.txt"} {
		if err == nil {
			text, err = fs.ReadFile(rules.Examples, name)
			files[name] = &fstest.MapFile{Data: text}
		}
	}
	if err != nil {
		return nil, err
	}
	return example.Load(files)
})

// story returns the messages of a capture in testdata/stories.txt.
func story(t testing.TB, name string) []model.Message {
	t.Helper()
	lib, err := stories()
	if err != nil {
		t.Fatal(err)
	}
	messages, err := example.Traffic(lib.Examples[name].Failing)
	if err != nil || len(messages) == 0 {
		t.Fatalf("story %s: %d messages, %v", name, len(messages), err)
	}
	return messages
}

func read(t testing.TB, path string) (messages []model.Message) {
	t.Helper()
	reader := input.NewReader(func(m *model.Message) {
		messages = append(messages, *m)
		messages[len(messages)-1].Data = bytes.Clone(m.Data)
	})
	if _, err := reader.Read(0, bytes.NewReader(testenv.ReadFile(t, path))); err != nil {
		t.Fatal(err)
	}
	reader.Close()
	return messages
}

// outcome is what the engine made of a capture, with the user plane's rules alone.
type outcome struct {
	findings []model.Finding
	sessions []model.Session
	media    []model.Event
}

func ours(id string) bool {
	return strings.HasPrefix(id, "floor/") || strings.HasPrefix(id, "session/") || strings.HasPrefix(id, "tbcp/")
}

func play(messages []model.Message) (out outcome) {
	e := engine.New(engine.Options{Enabled: ours}, model.Sink{
		Finding: func(f model.Finding) { out.findings = append(out.findings, f) },
		Session: func(s model.Session) { out.sessions = append(out.sessions, s) },
		Event: func(event model.Event) {
			if event.Protocol != model.SIP {
				out.media = append(out.media, event)
			}
		},
	})
	for i := range messages {
		e.Check(&messages[i])
	}
	e.Close(time.Time{})
	return out
}

func join[T any](items []T, separator string, show func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = show(item)
	}
	return strings.Join(texts, separator)
}

func showFinding(f model.Finding) string {
	return fmt.Sprintf("%s@%d", f.Rule, f.Frame) + join(f.Related, "", func(r model.Related) string { return fmt.Sprintf("+%d", r.Frame) })
}

func user(uri string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(uri, "sip:"), "@")
	return strings.TrimPrefix(name, "PoC-")
}

// showSession gives the flow, the values of the session, its parties and its bursts.
func showSession(s model.Session) string {
	flow, _, _ := strings.Cut(s.Flow, ",")
	if strings.HasPrefix(flow, "F.") {
		flow, _, _ = strings.Cut(flow, " ")
	}
	values := []string{flow, s.Release, string(s.Type), string(s.Setup), string(s.AnswerMode), string(s.AnswerState), string(s.Outcome)}
	if s.Status != 0 {
		values = append(values, fmt.Sprint(s.Status))
	}
	return strings.Join(strings.Fields(fmt.Sprintf("%s, %d legs, %v [%s] [%s] [%s]",
		strings.Join(values, " "), len(s.Calls), s.SetupTime.Round(time.Millisecond),
		join(s.Parties, " ", func(p model.Party) string { return user(p.URI) + ":" + string(p.Role) }),
		join(s.Bursts, " ", func(b model.Burst) string { return fmt.Sprintf("%s:%d:%s", user(b.Talker), b.Packets, b.Ending) }),
		join(s.GrantTimes, " ", func(d time.Duration) string { return d.Round(time.Millisecond).String() }))), " ")
}
