package browsertest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/report/ladder/laddertest"
	"github.com/pocwire/pocwire/internal/rules/catalog"
)

const (
	desktop, phone = 1400, 380

	listedFrames = "#finding-list .where"
	chosenArrow  = "#session .arrow[aria-current] .message b"
)

func TestInBrowser(t *testing.T) {
	browser := startBrowser(t)
	group := pageOf(t, capture{file: "call.pcap", messages: laddertest.Traffic(t, laddertest.Group)})
	for name, test := range map[string]func(*tab){
		"filters": filters, "click-through": clickThrough, "keyboard": keyboard,
		"themes": themes, "print": printout, "policy": policy,
	} {
		t.Run(name, func(t *testing.T) { test(open(browser, t, desktop, group)) })
	}
	t.Run("phone", func(t *testing.T) { narrow(open(browser, t, phone, group)) })
	t.Run("hostile text", func(t *testing.T) { hostile(open(browser, t, desktop, pageOf(t, hostileCaptures(t)...))) })
	t.Run("many findings", func(t *testing.T) {
		messages := laddertest.Pings(t, 10_000, func(i int) string { return fmt.Sprintf("error a/b fault-%d-", i) })
		many(open(browser, t, desktop, pageOf(t, capture{file: "call.pcap", messages: messages})))
	})
	t.Run("nothing", func(t *testing.T) {
		b := open(browser, t, desktop, pageOf(t))
		b.expect(texts("h1, .list"), "Nothing could be checked|No findings.|No sessions or calls.")
	})
}

func filters(b *tab) {
	b.expect(texts(listedFrames), "frame 2|frame 19|frame 1")
	b.click("#show-error")
	b.expect(texts(listedFrames), "frame 19|frame 1")
	b.expect(texts("#finding-count"), "2 of 3 match the filters")
	b.click("#search")
	b.press("BYE doubt")
	b.expect(texts(listedFrames), "frame 19")
	b.press("less")
	b.expect(texts("#finding-list"), "No finding matches these filters.")

	b.click(`[data-rule="timer/missing-refresher"]`)
	b.expect(texts(listedFrames), "frame 2")
	b.do(chromedp.Focus(chromedp.ID("rule")))
	b.press(kb.ArrowDown)
	b.expect(texts(listedFrames), "frame 19")

	b.expect(texts("#session-list b"), "Chat PoC session|SIP OPTIONS")
	b.click("#session-search")
	b.press("ping-1")
	b.expect(texts("#session-list b"), "SIP OPTIONS")
	b.click("#only-faulty")
	b.expect(texts("#session-list b"), "")
}

func clickThrough(b *tab) {
	b.click("#finding-list .item:nth-child(2)")
	b.expect(texts("#detail h3, #message mark"), "BYE|a doubtful one")
	b.contains(b.value(texts("#detail")), catalog.Find("poc/misspelt-feature-tag").Why, "CSeq: 6 BYE")
	b.click("#detail .link:not(.close)")
	b.expect(texts(chosenArrow), "BYE")
	b.expect("(r => r.top > 0 && r.bottom < innerHeight)(document.activeElement.getBoundingClientRect())", "true")

	b.expect(texts("#session .names span:first-child"), "alice|PoC server|bob")
	// The talkers, and then the listeners of their bursts.
	b.expect(texts("#session .timeline > span:not(:empty)"), "sip:alice@example.com|sip:bob@example.com|sip:bob@example.com|sip:alice@example.com")
	b.click("#session .burst")
	b.expect(texts(chosenArrow), "Granted")
	b.contains(b.value(texts("#detail .wire")), "Granted", "81 cc 00")

	b.click("#session .arrow.error")
	b.expect(texts("#detail .fault code"), "timer/missing-refresher")
	b.click("#session-list .item:nth-child(2)")
	b.expect(texts("#session .message b"), "OPTIONS")
}

func keyboard(b *tab) {
	b.press("/")
	b.expect("document.activeElement.id", "search")
	b.press(kb.Backspace + kb.Tab + kb.ArrowDown)
	b.expect(texts("#detail h3"), "BYE")
	b.press(kb.End)
	b.expect(texts("#message mark"), "a slight one")
	b.press("m")
	b.expect("document.activeElement.id", "detail")
	b.press(kb.Escape + kb.Home)
	b.expect(texts("#detail h3"), "200 to INVITE")
	b.press("m" + kb.Tab + kb.Enter)
	b.expect(texts(chosenArrow), "200 OK")
	b.press(kb.ArrowDown)
	b.expect(texts(chosenArrow+", #detail h3"), "ACK|ACK")
	b.press(kb.Tab)
	b.expect(`document.activeElement.closest("section").id`, "rules")
}

func themes(b *tab) {
	const isDark = `getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128`
	for _, scheme := range []string{"light", "dark"} {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
		if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
			b.Fatal(err)
		}
		b.expect(isDark, fmt.Sprint(scheme == "dark"))
	}
	b.click("#theme")
	b.expect(isDark, "false")
	b.click("#theme")
	b.expect(isDark, "true")
}

func printout(b *tab) {
	b.value(`addEventListener("beforeprint", () => window.arrows = ` + all("#printed .arrow") + ".length)")
	if _, err := chromedp.Run(b.ctx, chromedp.PrintToPDF()); err != nil {
		b.Fatal(err)
	}
	b.expect("window.arrows", "19")
	b.expect(all("#printed *")+".length", "0")
}

// policy shows that markup, if it ever got into the page, could load and run
// nothing. It also shows that the tab notices.
func policy(b *tab) {
	b.value(`document.body.append(Object.assign(document.createElement("script"), { textContent: "window.ran = true" }))`)
	b.expect("window.ran", "undefined")
	b.contains(strings.Join(b.takeComplaints(), "\n"), "Content Security Policy")
	b.contains(b.value(all("[http-equiv]")+"[0].content"), "default-src 'none'")
}

func narrow(b *tab) {
	b.expect("document.documentElement.scrollWidth <= innerWidth", "true")
	b.expect(texts("#detail h3"), "")
	b.click("#finding-list .item")
	b.expect(texts("#detail h3"), "200 to INVITE")
	b.expect(all("#detail .fault mark")+".map(e => e.checkVisibility() && e.getBoundingClientRect().top < innerHeight)", "true")
	b.click("#detail .close")
	b.expect(texts("#detail h3"), "")
	b.expect("document.activeElement.className", "item")
}

func hostile(b *tab) {
	for i, text := range laddertest.Hostile {
		b.value(fmt.Sprintf("%s[%d].click()", all("#finding-list .item"), i))
		b.value(all("#detail .link:not(.close)") + "[0].click()")
		b.expect(texts("#message mark"), inert.String(text))
		for _, selector := range []string{"#finding-list", ".path", "#session .names", "#session .timeline", "#session .floor small", "#session .response b"} {
			b.contains(b.value(texts(selector)), inert.String(text))
		}
	}
	b.value(all(".arrow, .burst, .item") + ".forEach(e => e.click())")
	b.expect(all("script, img")+".length", "2")
}

func many(b *tab) {
	b.expect(texts("h1, #finding-count"), "10,000 errors|10,000")
	b.expect(all("*")+".length < 3000", "true")
	b.contains(b.value(texts("#omissions")), "of the 10,000 sessions and calls have no ladder")
	b.click("#finding-list .more")
	b.expect(all("#finding-list .item")+".length", "200")
	b.value(`dispatchEvent(new Event("beforeprint"))`)
	b.contains(b.value(texts(".print-only")), "The printout leaves out 9,000 more findings.")
	b.click("#search")
	b.press("-9999-" + kb.Tab + kb.Enter)
	b.expect(texts(listedFrames+", #message mark"), "frame 10000|fault-9999-")
}
