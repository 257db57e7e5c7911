package capture_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/capture"
)

func clean(t *testing.T) []byte {
	t.Helper()
	data, err := os.ReadFile("../../examples/clean.pcap")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestCleanCaptureIsReadWhole(t *testing.T) {
	called := 0
	got, err := capture.Check(bytes.NewReader(clean(t)), lint.Options{OnSession: func(lint.Session) { called++ }})
	if err != nil || got.Findings != nil || got.Skipped != nil || len(got.Sessions) != 1 || called != 1 ||
		got.Format != "pcap" || got.SIPMessages == 0 || got.FloorMessages == 0 || got.Frames <= got.SIPMessages {
		t.Errorf("got %+v, %v; OnSession was called %d times", got, err, called)
	}
}

func TestCutFileIsSkipped(t *testing.T) {
	data := clean(t)
	got, err := capture.Check(bytes.NewReader(data[:len(data)-10]), lint.Options{})
	if err != nil || len(got.Skipped) != 1 {
		t.Fatalf("got %+v, %v", got.Skipped, err)
	}
	if skip := got.Skipped[0]; skip.Reason != "cut_file" || skip.Count != 1 || skip.Cause == "" || skip.Advice == "" {
		t.Errorf("got %+v", skip)
	}
}

func TestNothingReadIsAnError(t *testing.T) {
	const fileHeader = 24
	for name, data := range map[string][]byte{"empty": nil, "no frames": clean(t)[:fileHeader], "binary": make([]byte, 100), "prose": []byte("hello\n")} {
		if _, err := capture.Check(bytes.NewReader(data), lint.Options{}); !errors.Is(err, capture.ErrNothingRead) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestFailuresAreErrors(t *testing.T) {
	if _, err := capture.CheckFile("absent.pcap", lint.Options{}); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "absent.pcap") {
		t.Errorf("an absent file: %v", err)
	}
	if _, err := capture.Check(bytes.NewReader(clean(t)), lint.Options{Select: []string{"nonsense"}}); err == nil {
		t.Error("an unknown area was accepted")
	}
	broken := errors.New("broken")
	got, err := capture.Check(io.MultiReader(bytes.NewReader(clean(t)), iotest.ErrReader(broken)), lint.Options{})
	if !errors.Is(err, broken) || errors.Is(err, capture.ErrNothingRead) || got.SIPMessages == 0 {
		t.Errorf("a failed read: %d messages, %v", got.SIPMessages, err)
	}
}

func TestSecretsAreMaskedUnlessAskedFor(t *testing.T) {
	const request = "OPTIONS sip:a SIP/2.0\r\nContact: sip:alice:hunter22@example.com?x=y\r\nl: 0\r\n\r\n"
	for _, show := range []bool{false, true} {
		got, err := capture.Check(strings.NewReader(request), lint.Options{ShowSecrets: show})
		if err != nil || strings.Contains(fmt.Sprint(got), "hunter22") != show {
			t.Errorf("with ShowSecrets %v: %v, %v", show, got, err)
		}
	}
}
