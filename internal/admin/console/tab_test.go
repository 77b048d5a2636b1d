package console

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

func startBrowser(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testpeer.Need(t, "chromium")), chromedp.StartTimeout(longestWait), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // root cannot have the sandbox
		// Whatever the browser or a faulty page asks for, nothing leaves this host.
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, cancel := chromedp.NewContext(allocator)
	t.Cleanup(cancel)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	return ctx
}

// tab is a window of its own. Its test fails if a script throws, if the page
// breaks its own policy, or if a request goes to another origin.
type tab struct {
	t      *testing.T
	ctx    context.Context
	origin string

	mu               sync.Mutex
	requests, faults []string
}

func newTab(t *testing.T, browser context.Context) *tab {
	ctx, cancel := chromedp.NewContext(browser, chromedp.WithNewWindow(true))
	p := &tab{t: t, ctx: ctx}
	t.Cleanup(cancel)
	if err := chromedp.Listen(ctx, p.note); err != nil {
		t.Fatal(err)
	}
	p.do(chromedp.EmulateViewport(1400, 900))
	t.Cleanup(func() {
		if p.count("/js/main.js") == 0 {
			t.Error("the page's requests were not seen")
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		for _, url := range p.requests {
			if !strings.HasPrefix(strings.TrimPrefix(url, "blob:"), p.origin+"/") && !strings.HasPrefix(url, "data:") {
				t.Errorf("a request left the origin: %s", url)
			}
		}
		for _, fault := range p.faults {
			t.Error(fault)
		}
	})
	return p
}

func (p *tab) note(event any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		p.requests = append(p.requests, e.Request.URL)
	case *runtime.EventExceptionThrown:
		p.faults = append(p.faults, e.ExceptionDetails.Text+" "+e.ExceptionDetails.Exception.Description)
	case *log.EventEntryAdded:
		if e.Entry.Level == "error" && e.Entry.Source != "network" { // tests cause 401s and the like
			p.faults = append(p.faults, e.Entry.Text)
		}
	}
}

// count returns how many requests the page has made for paths with this ending.
func (p *tab) count(ending string) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(slices.DeleteFunc(slices.Clone(p.requests), func(url string) bool { return !strings.HasSuffix(url, ending) }))
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, longestWait)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		p.t.Fatal(err)
	}
}

func (p *tab) open(origin, fragment string) {
	p.t.Helper()
	p.origin = origin
	p.do(chromedp.Navigate(origin + "/" + fragment))
}

// press sends keys to whatever has the focus.
func (p *tab) press(keys string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys))
}

// shortCut is press for a key whose character the page suppresses, which chromedp would type anyway.
func (p *tab) shortCut(key string) {
	must(chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: key, Text: key}))
}

// click uses the mouse, once it would hit the element.
func (p *tab) click(selector string) {
	p.t.Helper()
	var at []float64
	eventually(p.t, func() (bool, string) {
		at, _ = chromedp.Run(p.ctx, chromedp.Evaluate[[]float64](fmt.Sprintf(`{
			const e = document.querySelector(%q); e.scrollIntoView({block: "center"});
			const box = e.getBoundingClientRect(), at = [box.x + box.width / 2, box.y + box.height / 2];
			!e.disabled && e.contains(document.elementFromPoint(...at)) ? at : [] }`, selector)))
		return len(at) == 2, selector + " cannot be clicked"
	})
	p.do(chromedp.MouseClickXY(at[0], at[1]))
}

// await waits until an expression's value, as a string, matches a pattern.
func (p *tab) await(expression, pattern string) {
	p.t.Helper()
	want := regexp.MustCompile(pattern)
	eventually(p.t, func() (bool, string) {
		p.t.Helper()
		got, err := chromedp.Run(p.ctx, chromedp.Evaluate[string]("Promise.resolve("+expression+").then(String)", chromedp.EvalAwaitPromise))
		return err == nil && want.MatchString(got), fmt.Sprintf("%s is %q (%v); want %s", expression, got, err, pattern)
	})
}

func (p *tab) holds(condition string) {
	p.t.Helper()
	p.await(condition, "^true$")
}

// shows waits for the visible text of what a selector matches, joined by | and with single spaces.
func (p *tab) shows(selector, pattern string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter((e) => e.checkVisibility({visibilityProperty: true}))
		.map((e) => e.innerText.replace(/\s+/g, " ").trim()).join("|")`, selector), pattern)
}

// outlastPolls waits on a timer of the page, which fires after those of any polls that are due.
func (p *tab) outlastPolls() {
	p.t.Helper()
	p.holds(`new Promise((done) => setTimeout(done, 3100, true))`)
}
