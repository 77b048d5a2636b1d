package offer

import (
	"net/netip"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/codec"
)

var own = netip.MustParseAddrPort("127.0.0.1:20000")

func read(t *testing.T, media string) *Description {
	t.Helper()
	d, err := new(Reader).Read([]byte("v=0\nc=IN IP4 127.0.0.2\n"+media), Peer{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func linesWith(body []byte, prefixes ...string) (kept string) {
	for line := range strings.Lines(string(body)) {
		for _, prefix := range prefixes {
			if strings.HasPrefix(line, prefix) {
				kept += strings.TrimSpace(line) + "\n"
			}
		}
	}
	return kept
}

func TestTable26MediaLines(t *testing.T) {
	for c, want := range map[codec.Codec]string{
		codec.PCMU:      "m=audio 20000 RTP/AVP 0 101\nb=AS:64\na=rtpmap:0 PCMU/8000\n",
		codec.PCMA:      "m=audio 20000 RTP/AVP 8 101\nb=AS:64\na=rtpmap:8 PCMA/8000\n",
		codec.G722:      "m=audio 20000 RTP/AVP 9 101\nb=AS:64\na=rtpmap:9 G722/8000\n",
		codec.ClearMode: "m=audio 20000 RTP/AVP 100\nb=AS:64\na=rtpmap:100 CLEARMODE/8000\n",
	} {
		body := new(Writer).Append(nil, &Stream{Addr: own, Payloads: Offering(codec.List{c})}, Both)
		if got := linesWith(body, "m=", "b=", "a=rtpmap"); !strings.HasPrefix(got, want) {
			t.Errorf("%v:\n%s", c, got)
		}
	}
}

// RFC 3264 §6 and §8.
func TestAnAnswerKeepsItsLinesInPlaceAndCountsItsVersions(t *testing.T) {
	d := read(t, "m=video 1 RTP/AVP 31 32\nm=audio 0 RTP/AVP 0\nm=audio 2 RTP/AVP 18 8\nm=image 3 udptl t38\n")
	w, s := Writer{ID: 7, Frame: d.Frame}, Stream{Addr: own, Payloads: d.Accepting(codec.PCMA)}
	lines := "m=video 0 RTP/AVP 31\nm=audio 0 RTP/AVP 0\nm=audio 20000 RTP/AVP 8\nm=image 0 udptl t38\n"
	for i, direction := range []Direction{Both, Both, Send} {
		want := "o=- 7 " + []string{"1", "1", "2"}[i] + " IN IP4 127.0.0.1\n" + lines
		if got := linesWith(w.Append(nil, &s, direction), "o=", "m="); got != want || d.Fax {
			t.Errorf("description %d:\n%s", i, got)
		}
	}
}

// RFC 3264 §8.3.2.
func TestAPayloadTypeKeepsItsMeaning(t *testing.T) {
	d := read(t, "m=audio 2 RTP/AVP 96 97 101\na=rtpmap:96 speex/8000\na=rtpmap:97 telephone-event/8000\na=rtpmap:101 AMR/8000\na=fmtp:101 octet-align=1\n")
	body := new(Writer).Append(nil, &Stream{Addr: own, Payloads: Offering(codec.List{codec.AMR}, &d.Stream)}, Both)
	const want = "a=rtpmap:112 AMR/8000\na=rtpmap:101 AMR/8000\na=fmtp:101 octet-align=1\na=rtpmap:97 telephone-event/8000\na=fmtp:97 0-15\n"
	if got := linesWith(body, "a=rtpmap", "a=fmtp"); got != want {
		t.Errorf("got\n%s", got)
	}
}

// The offers are those of RFC 3312 §13.1 and §13.2. Our own resources are there at once.
func TestPreconditionsAreAnswered(t *testing.T) {
	for _, c := range []struct {
		offer, want string
		awaited     bool
	}{
		{"a=curr:qos e2e none\na=des:qos mandatory e2e sendrecv\n", "a=curr:qos e2e send\na=des:qos mandatory e2e sendrecv\na=conf:qos e2e recv\n", true},
		{"a=curr:qos e2e send\na=des:qos mandatory e2e sendrecv\n", "a=curr:qos e2e sendrecv\na=des:qos mandatory e2e sendrecv\n", false},
		{"a=curr:qos local sendrecv\na=curr:qos remote none\na=des:qos mandatory local sendrecv\na=des:qos mandatory remote sendrecv\n",
			"a=curr:qos local sendrecv\na=curr:qos remote sendrecv\na=des:qos mandatory local sendrecv\na=des:qos mandatory remote sendrecv\n", false},
		{"a=curr:qos local none\na=des:qos optional local send\na=des:qos none local recv\n",
			"a=curr:qos remote none\na=des:qos optional remote recv\na=des:qos none remote send\n", false},
	} {
		d := read(t, "m=audio 2 RTP/AVP 0\n"+c.offer)
		var w Writer
		w.QoS.Merge(&d.QoS)
		w.QoS.SetReady()
		if got := linesWith(w.Append(nil, &d.Stream, Both), "a=curr", "a=des", "a=conf"); got != c.want || w.QoS.Awaited() != c.awaited {
			t.Errorf("%s\ngot awaited=%v and\n%s", c.offer, w.QoS.Awaited(), got)
		}
	}
}

func TestAnyOfferSurvivesARoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		list := rapid.SliceOfN(rapid.SampledFrom(codec.All()), 1, 12).Draw(t, "codecs")
		s := Stream{Addr: own, Payloads: Offering(list), Ptime: rapid.Uint8().Draw(t, "ptime")}
		direction := Direction(rapid.IntRange(0, 3).Draw(t, "direction"))
		d, err := new(Reader).Read(new(Writer).Append(nil, &s, direction), Peer{})
		if err != nil || !d.Equal(&s) || d.Direction != direction {
			t.Fatalf("%+v came back as %+v, %v", s, d, err)
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("c=IN IP4 127.0.0.2\nm=video 1 RTP/AVP 31\nm=audio 2 RTP/AVP 96 8\na=rtpmap:96 AMR/8000\na=fmtp:96 mode-set=0,7\na=des:qos mandatory e2e send\n"))
	f.Add([]byte("c=IN IP6 ::1\nm=image 2 udptl t38\na=T38FaxVersion:0\n"))
	f.Fuzz(func(t *testing.T, body []byte) {
		d, err := new(Reader).Read(body, Peer{})
		if err != nil {
			return
		}
		w := Writer{Frame: d.Frame}
		w.QoS.Merge(&d.QoS)
		for _, c := range d.Codecs(nil, codec.All()) {
			if _, ok := d.Carrier(c); !ok {
				t.Fatalf("no payload carries %v", c)
			}
			w.Append(nil, &Stream{Addr: own, Payloads: d.Accepting(c)}, Both)
		}
		written := w.Append(nil, &Stream{Addr: own, Payloads: d.Payloads}, Both)
		if rest := strings.ReplaceAll(string(written)+string(Refusal(d, own.Addr())), "\r\n", ""); strings.ContainsAny(rest, "\r\n\x00") {
			t.Fatalf("a peer's text broke a line in %q", written)
		}
	})
}
