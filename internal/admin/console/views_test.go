package console

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

func (p *tab) typeInto(selector, keys string) {
	p.t.Helper()
	p.click(selector)
	p.holds(fmt.Sprintf(`(document.querySelector(%q).select(), true)`, selector))
	p.press(keys)
}

// catchDownloads keeps what the page would save in window.saved.
func (p *tab) catchDownloads() {
	p.holds(`(() => {
		const create = URL.createObjectURL;
		URL.createObjectURL = (blob) => create(window.saved = blob);
		HTMLAnchorElement.prototype.click = () => {};
		return true
	})()`)
}

func midCall(t *testing.T, p *tab) {
	a, b := startPair(t)
	p.open(a.port.URL(), "")
	p.catchDownloads()
	p.click("#place")
	p.press("1000")
	p.typeInto("#place-form [name=hold]", "\b")
	p.typeInto("#place-form [name=cic]", "7")
	p.click("#place-form [name=record]")
	p.click("#place-fields .add-field")
	p.press("redirecting_number.digits\t2005\r")
	p.shows(".arrow", `IAM called=1000 redirecting=2005`)
	p.shows(".party small", `CIC 7`)
	p.typeInto("#digits", "12\r")
	p.click("#hold")
	p.shows(".arrow", `remote-hold`)
	p.holds(`(document.querySelector("#codec-form select").value = "AMR", true)`)
	p.click("#change-codec")
	p.shows(".facts", `Codec AMR .*DTMF 12`)
	if call := must(b.Call(t.Context(), 1)); call.Digits != "12" {
		t.Errorf("the far end had the digits %q", call.Digits)
	}
	p.click("#save-scenario")
	p.await("saved.text()", `(?s)version: 1.*IAM`)
	p.click("#release")
	p.click("#confirm-yes")
	p.shows("#reason", "Cause 16")
	p.click("#listen")
	p.holds(`document.querySelector("audio").duration > 0.1`)
}

func circuitsAndLinks(t *testing.T, p *tab) {
	a, _ := startPair(t)
	a.call("1000")
	p.open(a.port.URL(), "#/circuits")
	p.shows("#conditions", `1 busy`)
	p.typeInto("#cics", "20-24")
	p.click("[data-procedure=block]")
	p.shows("#conditions", `5 blocked`)
	p.click("[data-procedure=query]")
	p.shows("#cic-outcome", `The peer says of 20-24: idle`)
	p.typeInto("#cics", "all")
	p.click("[data-procedure=reset]")
	p.shows("#confirm-text", "This ends 1 call")
	p.click("#confirm-yes")
	p.shows("#trunk-title", `0 calls`)

	p.click(`#circuit-choice a[href$="to-far"]`)
	p.click("#link-down")
	p.click("#link-up")
	p.shows("#link-panel .arrow", `(?i)ASP Down.*ASP Up.*ASP Active Ack`)
}

func manyCICs(t *testing.T, p *tab) {
	s := start(t, strings.Replace(far, "1-30", "1-100000", 1))
	p.open(s.port.URL(), "#/circuits")
	p.shows("#conditions", `100,000`)
	p.typeInto("#cics", "50001-100000")
	p.click("[data-procedure=block]")
	p.shows("#conditions", `50,000 blocked`)
}

func configure(t *testing.T, p *tab) {
	a, _ := startPair(t)
	p.open(a.port.URL(), "#/configure")
	p.shows("#routes tr", `^1 to far`)
	p.click("#routes .add")
	p.typeInto("[data-name=prefix] input", "2")
	p.typeInto("[data-name=to] input", "fra\r")
	p.shows("[data-name=to] .error", `"fra" is not defined`)
	p.typeInto("[data-name=strip] input", "many\r")
	p.shows("[data-name=strip] .error", `many`)
	p.typeInto("[data-name=strip] input", "1")
	p.typeInto("[data-name=to] input", "far\r")
	p.shows("#routes tr", `\|2 from the API to far strip 1`)
	p.typeInto("#test-form [name=number]", "2100")
	p.shows("#test-result", `trunk "far" as "100"`)

	p.click("#trunks a[href$=far]")
	p.typeInto("[data-name=cics] input", "1-20\r")
	p.shows("#trunks tr", `from the API.*cics 1-20`)
	p.click(`#routes a[href$="/2"]`)
	p.click("#delete")
	p.click("#confirm-yes")
	p.shows("#routes th", `^1$`)
}

func loadRun(t *testing.T, p *tab) {
	a, _ := startPair(t)
	p.open(a.port.URL(), "#/load")
	p.catchDownloads()
	p.typeInto("#load-form [name=called]", "1x\r")
	p.shows("#load-error", "called number")
	p.typeInto("#load-form [name=rate]", "1")
	p.typeInto("#load-form [name=duration]", "600")
	p.typeInto("#load-form [name=called]", "1000\r")
	p.typeInto("#steer input", "10\r")
	p.shows("#run-rate .figure", `^(9|10|11)\.\d a second`)
	p.shows("#run-codecs", `PCMA \d+ 100%`)
	p.shows("#run-setup .figure", `ms median`)
	p.click("#load-stop")
	p.click("#confirm-yes")
	p.click("#load-report")
	p.await("saved.text()", `(?s)"total": \{\s+"attempted": [1-9]\d`)
}

func decode(t *testing.T, p *tab) {
	a, _ := startPair(t)
	a.call("1010")
	p.open(a.port.URL(), "#/calls/1")
	p.catchDownloads()
	p.click("#save-capture")
	p.holds("saved.size > 0")
	p.click(`nav a[href="#/decode"]`)
	p.typeInto("#hex", "05 00 00 00 0c 02 00 02 80 90")
	p.click("#decode-submit")
	p.shows("#decoded", `REL cause=16 CIC 5 .*normal call clearing`)
	p.holds(`(() => {
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([saved], "call.pcapng"));
		return dispatchEvent(new DragEvent("drop", { dataTransfer }))
	})()`)
	p.shows("#decoded-calls tbody", `^1010 cause 17 [23]$`)
	p.shows("#decoded .arrow b", `^IAM\|REL`)
}

var views = []string{"calls/1", "circuits", "circuits/link/to-far", "configure", "configure/trunk/edit/far", "load", "decode"}

func readerHasNoControls(t *testing.T, p *tab) {
	const viewer = "viewer-0123456789ab"
	b := start(t, far)
	link, _ := b.Link("to-near")
	a := start(t, fmt.Sprintf(near, link.Listening)+"admin: {token: operator-0123456789, read_only_token: "+viewer+"}")
	eventually(t, func() (bool, string) { return a.call("1000").Cause == 0, "no call goes through" })
	p.open(a.port.URL(), "")
	p.shows("#token-dialog", "^Sign in")
	p.press(viewer + "\r")
	p.shows("#read-only", "Read-only")
	for _, view := range views {
		p.open(a.port.URL(), "#/"+view)
		p.shows("#place, #release, #hold, [data-procedure], #link-down, .add, #save, #delete, #load-start", "^$")
	}
}

// With BICC_SCREENSHOTS set to a folder, it leaves a picture of each view there.
func everyViewFits(t *testing.T, p *tab) {
	a, _ := startPair(t)
	must(a.Place(t.Context(), csf.Placement{Called: "1000", Calling: "2001", UntilReleased: true}, node.WaitAnswer, nil))
	a.call("1010")
	ready := map[string]string{
		"calls/1": ".message", "circuits": "#conditions button", "circuits/link/to-far": "#link-down", "configure": "#routes",
		"configure/trunk/edit/far": "#save", "load": "#load-start", "decode": "#hex",
	}
	for _, size := range [][2]int64{{1366, 768}, {390, 800}} {
		p.do(chromedp.EmulateViewport(size[0], size[1]))
		for i, view := range views {
			p.open(a.port.URL(), "#/"+view)
			p.holds(fmt.Sprintf(`document.querySelector(%q).checkVisibility()`, ready[view]))
			if view == "calls/1" {
				p.click(".message summary")
				p.shows(".fields", "OPC 1")
			}
			p.holds(`document.documentElement.scrollWidth <= innerWidth`)
			if dir := os.Getenv("BICC_SCREENSHOTS"); dir != "" {
				picture := must(chromedp.Run(p.ctx, chromedp.CaptureScreenshot()))
				must(0, os.WriteFile(filepath.Join(dir, fmt.Sprintf("%d-%d.png", size[0], i)), picture, 0o600))
			}
		}
	}
}
