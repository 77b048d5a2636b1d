package console

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

func TestInChromium(t *testing.T) {
	chromium := startBrowser(t)
	// These mostly wait for the page's polls, so all run at once; t.Parallel would allow one a core.
	var running sync.WaitGroup
	defer running.Wait()
	for name, test := range map[string]func(*testing.T, *tab){
		"a call from form to release": placeAndRelease,
		"a failed call by its link":   failedCall,
		"pages and search":            pagesAndSearch,
		"tokens and roles":            tokensAndRoles,
		"a node that comes back":      awayAndBack,
		"a hidden page":               hiddenPage,
		"narrow and dark":             narrowAndDark,
		"in mid-call":                 midCall,
		"circuits and links":          circuitsAndLinks,
		"a hundred thousand CICs":     manyCICs,
		"the configuration":           configure,
		"a load run":                  loadRun,
		"hex and a capture":           decode,
		"a reader has no controls":    readerHasNoControls,
		"every view fits":             everyViewFits,
		"markup from a SIP peer":      markupFromPeer,
		"markup in every string":      markupEverywhere,
	} {
		running.Go(func() { t.Run(name, func(t *testing.T) { test(t, newTab(t, chromium)) }) })
	}
}

func placeAndRelease(t *testing.T, p *tab) {
	a, b := startPair(t)
	p.open(a.port.URL(), "")
	p.shows(".peer summary", `^far BICC usable 0 busy 30 idle\|to-far TCP active 127`)
	p.shows("#no-rows", "No calls yet")

	p.shortCut("c")
	p.press("1000")
	p.shows("#route-hint", `"far"`)
	p.press("\t2345\tG999\r")
	p.shows("#place-error", "G999")
	p.press("\b\b\b\bAMR\t\t\b\r") // with no time to hang up
	p.shows("#detail header", `^Call 1 2345 → 1000 answered`)
	p.shows(".facts", `Codec AMR Packets out / in [1-9]\d* / [1-9]`)
	p.shows(".sides", `Set-up delayed-forward.*Test pattern intact`)
	p.await(`document.querySelector(".peer summary").textContent`, `1 busy29 idle`)
	p.await(`document.querySelector("#active .figure").textContent`, `^1$`)

	p.click(".message summary")
	p.shows(".fields", `OPC 1 → DPC 2.*called_number .*digits=1000.*action connect-forward codecs AMR`)
	p.click("#cause")
	p.press("31\r")
	p.click("#release")
	p.shows("#confirm-text", "This ends 1 call")
	p.click("#confirm-yes")
	p.shows("#reason", `Cause 31, normal, unspecified · released by the operator`)
	p.shows(".rightward b", `^IAM\|APM\|REL$`)
	p.shows(".leftward b", `^APM\|APM\|.*\|RLC$`)
	p.shows(".message[open] b", `^IAM$`)
	if call := must(b.Call(t.Context(), 1)); call.Cause != 31 || call.Calling != "2345" {
		t.Errorf("the far end had the caller %q and the cause %d", call.Calling, call.Cause)
	}

	b.stop()
	p.click("#close")
	p.shows(".peer summary", `^far BICC unusable \w+ .*\.\ .*\|to-far TCP connecting \w+ .*\.`)
}

func failedCall(t *testing.T, p *tab) {
	a, b := startPair(t)
	a.call("1010")
	p.open(b.port.URL(), "#/calls/1")
	p.shows("#reason", `"busy".*\. Cause 17, user busy`)
	p.shows(".party b", `^near\|far$`)
	p.shows(".arrow", `^Received from near: IAM .*\|Sent to near: REL cause=17\|Received from near: RLC$`)
	p.click(".expand")
	p.shows(".fields", `cause_indicators value 17 user busy`)
	p.click(".message:last-child .octets summary")
	p.shows("pre", `^0000 .. 00 00 00 10 00$`) // Q.1902.3: a CIC of four octets, RLC, no optional part

	p.shows("#causes ol", `^17 user busy 1 100%$`)
	p.click("#causes button")
	p.shows("#causes", `No call has ended`)
	a.call("1990")
	p.shows("#causes ol", `^3 no route to destination 1 100%$`)
	p.shows("#rate figcaption", `0% of 2 answered`)

	p.open(b.port.URL(), "#/calls/99")
	p.shows("#detail", `There is no call 99`)
}

func pagesAndSearch(t *testing.T, p *tab) {
	s := start(t, lone)
	for i := 1; i <= 60; i++ {
		s.call(fmt.Sprintf("100%03d", i))
	}
	for i := 61; i <= 105; i++ {
		s.call(fmt.Sprintf("101%03d", i))
	}
	const ids = "#rows .id"
	p.open(s.port.URL(), "")
	p.shows(ids, `^50\|(\d+\|){48}1$`)
	p.click("#next")
	p.shows(ids, `^105\|(\d+\|){38}66\|60\|(\d+\|){8}51$`)
	p.click("#next")
	p.shows(ids, `^65\|64\|63\|62\|61$`)
	p.holds(`document.querySelector("#next").disabled`)
	p.click("#previous")
	p.shows(ids, `^105\|`)

	p.click("[value=failed]")
	p.shows(ids, `^105\|(\d+\|){43}61$`)
	p.shortCut("/")
	p.press("101 06")
	p.shows(ids, `^69\|(\d+\|){7}61$`)
	p.press(kb.ArrowDown + kb.ArrowDown + "jk")
	p.shows("#detail header", `^Call 68 → 101068 failed$`)
	p.await("location.hash", "^#/calls/68$")
	p.press(kb.Escape)
	p.shows("#detail", "^$")
	p.await("document.activeElement.textContent", "^68$")
	p.click("[value=live]")
	p.shows("#no-rows", "No call matches")
}

func tokensAndRoles(t *testing.T, p *tab) {
	const operator, viewer = "operator-0123456789", "viewer-0123456789ab"
	s := start(t, lone+"admin: {token: "+operator+", read_only_token: "+viewer+"}")
	p.open(s.port.URL(), "#/calls/1")
	p.shows("#token-dialog", "^Sign in")
	p.press("wrong\r")
	p.shows("#token-error", `^The token is wrong\.$`)
	if n := p.count("/GetStatus"); n != 2 {
		t.Errorf("%d requests were refused; want one without the token and one with it", n)
	}

	must(s.Place(t.Context(), csf.Placement{Called: "1020", Hold: time.Hour}, node.WaitNone, nil))
	p.press(viewer + "\r")
	p.shows("#detail header", `^Call 1 → 1020 alerting$`) // and no buttons
	p.shows("#read-only", "Read-only")
	p.holds(`document.querySelector("#place").disabled`)
	p.do(chromedp.Reload())
	p.shows("#read-only", "Read-only")

	p.click("#forget")
	p.shows("#token-dialog", "^Sign in")
	p.press(operator + "\r")
	p.click("#answer")
	p.shows("#detail header", `answered .*Release$`)
	p.shows("#read-only", "^$")
}

// front is one address for nodes that come and go, and lets a test rewrite their answers.
func front(t *testing.T, current func() *served, rewrite func(*http.Response) error) string {
	server := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(must(url.Parse(current().port.URL())))
			r.Out.Host = r.In.Host
			r.Out.Header.Del("Accept-Encoding")
		},
		ModifyResponse: rewrite,
		ErrorHandler:   func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) },
	})
	t.Cleanup(server.Close)
	return server.URL
}

func awayAndBack(t *testing.T, p *tab) {
	first, second := start(t, lone), start(t, lone)
	var current atomic.Pointer[served]
	current.Store(first)
	first.call("1001")
	first.call("1012")
	p.open(front(t, current.Load, nil), "#/calls/2")
	p.shows("#rows .number", `^\|1012\|\|1001$`)
	p.shows("#reason", "user busy")

	_ = first.port.Close()
	p.shows("#notices", `^The node does not answer\. This is how it was at \d\d:`)
	p.shows("#rows .number", `1012`)
	p.holds(`document.querySelector("#place").disabled`)

	second.call("1003")
	current.Store(second)
	p.shows("#connection, #notices", `^Live\|$`)
	p.shows("#rows .number", `^\|1003$`)
	p.shows("#detail", "There is no call 2")
	p.shows("#causes", "No call has ended")
	p.shows("#rate .figure", `^(–|0\.0 a second)$`)
}

func hiddenPage(t *testing.T, p *tab) {
	s := start(t, lone)
	p.open(s.port.URL(), "")
	p.shows("#causes, #no-rows", "No call has ended.*No calls yet")
	window := must(chromedp.Call(p.ctx, browser.GetWindowForTarget, browser.GetWindowForTargetParams{})).WindowID
	become := func(state browser.WindowState) {
		must(chromedp.Call(p.ctx, browser.SetWindowBounds, browser.SetWindowBoundsParams{WindowID: window, Bounds: &browser.Bounds{WindowState: state}}))
	}
	become(browser.WindowStateMinimized)
	p.holds("document.hidden")
	before := p.count("")
	s.call("1000")
	p.outlastPolls()
	if n := p.count("") - before; n > 1 { // a page of the list takes two, and may have been half read
		t.Errorf("a hidden page made %d requests", n)
	}
	become(browser.WindowStateNormal)
	p.shows("#rows", "1000")
}

func narrowAndDark(t *testing.T, p *tab) {
	const (
		fits  = `document.documentElement.scrollWidth <= innerWidth && [...document.querySelectorAll("#list, .body")].every((e) => e.scrollWidth <= e.clientWidth)`
		light = `parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) > 128`
	)
	a, _ := startPair(t)
	a.call("1000")
	p.do(chromedp.EmulateViewport(360, 740))
	must(chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	}))
	p.open(a.port.URL(), "")
	p.shows("#rows", "1000 answered")
	p.holds(fits)
	p.click("#rows .outcome")
	p.click(".message summary")
	p.shows("#calls, .fields", "^OPC 1")
	p.holds(fits)

	p.holds("!(" + light + ")")
	p.click("#theme")
	p.holds(light)
	p.do(chromedp.Reload())
	p.holds(light)
}
