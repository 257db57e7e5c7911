package browsertest

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// patience allows for a machine that is very busy.
const patience = 8 * time.Minute

// startBrowser skips the test where there is no Chromium. As root, chromedp
// itself adds --no-sandbox.
func startBrowser(t *testing.T) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WSURLReadTimeout(patience))
	ctx, stop := context.WithTimeout(context.Background(), patience)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	return ctx
}

// tab shows one page. Its test fails if the page asks for anything, opens a
// dialog, throws or writes to the console.
type tab struct {
	*testing.T
	ctx context.Context

	mutex      sync.Mutex
	complaints []string
}

func open(browser context.Context, t *testing.T, width int64, content string) *tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	b := &tab{T: t}
	ctx, stop := chromedp.NewContext(browser, chromedp.WithListener(b.watch))
	b.ctx = ctx
	t.Cleanup(func() {
		b.value("0") // Events that are under way arrive before this answer.
		stop()
		for _, complaint := range b.takeComplaints() {
			t.Error(complaint)
		}
	})
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	b.do(chromedp.EmulateViewport(width, 900), chromedp.Navigate(address.String()))
	return b
}

func (b *tab) watch(event any) {
	var complaint string
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasSuffix(e.Request.URL, "/report.html") {
			complaint = "request for " + e.Request.URL
		}
	case *runtime.EventExceptionThrown:
		complaint = "exception: " + e.ExceptionDetails.Exception.Description
	case *runtime.EventConsoleAPICalled:
		complaint = "console." + string(e.Type)
	case *log.EventEntryAdded:
		if e.Entry.Level == log.EntryLevelError || e.Entry.Level == log.EntryLevelWarning {
			complaint = "log: " + e.Entry.Text
		}
	case *cdppage.EventJavascriptDialogOpening:
		complaint = "dialog: " + e.Message
	}
	if complaint != "" {
		b.mutex.Lock()
		defer b.mutex.Unlock()
		b.complaints = append(b.complaints, complaint)
	}
}

func (b *tab) takeComplaints() (complaints []string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	complaints, b.complaints = b.complaints, nil
	return complaints
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// value returns a script's result as a string.
func (b *tab) value(script string) string {
	b.Helper()
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+script+")"))
	if err != nil {
		b.Fatalf("%s: %v", script, err)
	}
	return got
}

func (b *tab) expect(script, want string) {
	b.Helper()
	if got := b.value(script); got != want {
		b.Errorf("%s is %q, want %q", script, got, want)
	}
}

func all(selector string) string {
	quoted, _ := json.Marshal(selector)
	return fmt.Sprintf("[...document.querySelectorAll(%s)]", quoted)
}

// texts is a script for the text of the visible elements that match, between bars.
func texts(selector string) string {
	return all(selector) + `.filter(e => e.checkVisibility()).map(e => e.textContent).join("|")`
}

// click fails at once where chromedp would wait for the element to appear.
func (b *tab) click(selector string) {
	b.Helper()
	if b.value(all(selector)+"[0]?.checkVisibility()") != "true" {
		b.Fatalf("%s is not there to click", selector)
	}
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b *tab) press(keys string) {
	b.Helper()
	b.do(chromedp.KeyEvent(keys))
}

func (b *tab) contains(text string, wanted ...string) {
	b.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			b.Errorf("no %q in %.2000q", want, text)
		}
	}
}
