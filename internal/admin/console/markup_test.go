package console

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"
)

// markup would make an element, in text or in an attribute, if the console let it.
const markup = `"'><img/class=injected/src=/injected><script>injected=1</script>`

func (p *tab) wasNotInjected() {
	p.t.Helper()
	p.await(`document.querySelectorAll("img, script").length + " " + typeof injected`, "^2 undefined$") // the logo and main.js
	if p.count("/injected") > 0 {
		p.t.Error("the page fetched what a peer's text named")
	}
}

// startWithSIP returns a node and the address of its SIP trunk, which cannot be given as port 0.
func startWithSIP(t *testing.T, peer net.Addr) (s *served, listen net.Addr) {
	eventually(t, func() (bool, string) {
		probe := must(net.ListenPacket("udp", "127.0.0.1:0"))
		listen = probe.LocalAddr()
		err := probe.Close()
		if err == nil {
			s, err = tryToStart(t, lone+fmt.Sprintf(`trunks: [{name: pbx, protocol: sip, listen: "%v", peer: "%v"}]`, listen, peer))
		}
		return err == nil, fmt.Sprint(err)
	})
	return s, listen
}

func markupFromPeer(t *testing.T, p *tab) {
	peer := must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer peer.Close()
	s, listen := startWithSIP(t, peer.LocalAddr())
	invite := strings.NewReplacer("\n", "\r\n", "PEER", peer.LocalAddr().String(), "MARKUP", markup).Replace(`INVITE sip:1010@127.0.0.1 SIP/2.0
Via: SIP/2.0/UDP PEER;branch=z9hG4bK1
From: <sip:2000@127.0.0.1>;tag=1
To: <sip:1010@127.0.0.1>
Contact: <sip:PEER>
Call-ID: MARKUP
CSeq: 1 INVITE
Max-Forwards: 70
Subject: MARKUP ` + "\u202e" + `reversed
Content-Length: 0

`)
	p.open(s.port.URL(), "")
	must(peer.WriteTo([]byte(invite), listen))
	p.click("#rows .outcome")
	p.click(".message summary")
	p.click(".octets summary")
	p.shows("pre", regexp.QuoteMeta("Subject: "+markup+` \u{202e}reversed`))
	p.shows(".sides", regexp.QuoteMeta("Call-ID "+markup))
	p.wasNotInjected()

	// Even a careless change to the console could not let markup in.
	p.await(`(async () => { document.body.innerHTML = "<b>" })().catch((e) => e.message)`, "TrustedHTML")
	p.mu.Lock()
	defer p.mu.Unlock()
	p.faults = nil
}

// taint adds markup to every string of a JSON value that is not a time, a duration or octets.
func taint(key string, value any) any {
	switch v := value.(type) {
	case map[string]any:
		for name := range v {
			v[name] = taint(name, v[name])
		}
	case []any:
		for i := range v {
			v[i] = taint(key, v[i])
		}
	case string:
		if !regexp.MustCompile(`_at$|^(time|since|data|kind|protocol|next_page_token)$|jitter|round_trip`).MatchString(key) {
			return v + markup
		}
	}
	return value
}

func markupEverywhere(t *testing.T, p *tab) {
	a, _ := startPair(t)
	a.call("1000")
	origin := front(t, func() *served { return a }, func(r *http.Response) error {
		if !strings.HasPrefix(r.Request.URL.Path, "/bicc.v1.") {
			return nil
		}
		var value any
		err := json.NewDecoder(r.Body).Decode(&value)
		r.Body.Close()
		r.Body = io.NopCloser(bytes.NewReader(must(json.Marshal(taint("", value)))))
		r.Header.Del("Content-Length")
		return err
	})
	p.open(origin, "")
	p.shows(".peer", regexp.QuoteMeta(markup))
	for _, view := range []string{"circuits", "configure"} {
		p.open(origin, "#/"+view)
		p.shows("#"+view+"-view", regexp.QuoteMeta(markup))
	}
	p.open(origin, "#/calls/1")
	p.click(".expand")
	p.click("#place")
	p.press("1\t\tG999\r")
	for _, part := range []string{"#identity", "#rows", "#reason", ".facts", ".party", ".arrow", ".fields", ".sides", "#route-hint", "#place-error"} {
		p.shows(part, regexp.QuoteMeta(markup))
	}
	p.wasNotInjected()
}
