package message

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/isup"
)

const sipI = "BYE sip:1001@127.0.0.1 SIP/2.0\r\ni: abc\r\nCSeq: 2 BYE\r\nContent-Type: multipart/mixed;\r\n boundary=b\r\n\r\n" +
	"--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\nm=audio 4000 RTP/AVP 8 96 97\r\na=rtpmap:96 AMR/8000\r\n\r\n" +
	"--b\r\nContent-Type: application/ISUP; version=itu-t92+\r\n\r\n\x0c\x02\x00\x04\x80\x91\r\n\r\n--b--\r\n"

func TestSIPSummaries(t *testing.T) {
	const answer = "SIP/2.0 200 OK\nc: application/sdp\n\n"
	for text, want := range map[string]string{
		answer + "m=image 0 udptl t38\nm=audio 2 RTP/AVP 96\na=rtpmap:96 AMR/8000\nm=video 4 RTP/AVP 96\na=rtpmap:96 H264/90000": "200 OK  sdp=AMR",
		answer + "m=audio 0 RTP/AVP 8\nm=image 2 udptl t38":                                                                      "200 OK  sdp=t38",
		answer + "m=audio 0 RTP/AVP 8\nm=image 0 udptl t38":                                                                      "200 OK  sdp=PCMA",
		sipI: "BYE  sip:1001@127.0.0.1 sdp=PCMA,AMR,97 isup=REL cause=17 diagnostics=0d0a",
		"SIP/2.0 180 Ringing\nCSeq: 1 INVITE\nc: application/isup\nl: 2\n\n\x09\x00junk": "180 Ringing  INVITE isup=ANM",
		"SIP/2.0 200 \x1b[2JOK\r\n\r\n": `200 \x1b[2JOK`,
		"":                              "?",
	} {
		if got := SummarySIP([]byte(text)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSIPIHasTheFieldsOfItsBody(t *testing.T) {
	f := DecodeSIP([]byte(sipI))
	for _, d := range Diff(parse(t, `{protocol: sip-i, type: REL, cause: 17, sip: {call_id: abc}}`), f) {
		t.Errorf("%s is %s", d.Path, d.Got.Inline())
	}
	if b, err := Encode(isup.ISUP, f); err != nil || fmt.Sprintf("%x", b) != "00000c02000480910d0a" {
		t.Errorf("got %x, %v", b, err)
	}
	if plain := DecodeSIP([]byte("SIP/2.0 486 Busy Here\r\n\r\n")); plain.Text("protocol") != "sip" || plain.Text("type") != "486" || plain.Text("error") != "" {
		t.Errorf("got %v", plain)
	}
}

func TestATraceReadsTheBodyThatTheStackReads(t *testing.T) {
	const head = "INFO sip:a SIP/2.0\r\nc: multipart/mixed;boundary=b\r\n\r\n"
	part := func(headers, body string) string { return "--b\r\n" + headers + "\r\n\r\n" + body + "\r\n" }
	sdp := func(format string) string { return part("Content-Type: application/sdp", "m=audio 2 RTP/AVP "+format) }
	for body, want := range map[string]string{
		sdp("8") + sdp("0"): "INFO  sip:a sdp=PCMA",
		part("Content-Type: application/isup\r\nContent-Transfer-Encoding: base64", "CQA="): "INFO  sip:a isup=ANM",
		part("Content-Type: text/plain", "x") + sdp("0"):                                    "INFO  sip:a sdp=PCMU",
	} {
		if got := SummarySIP([]byte(head + body + "--b--\r\n")); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzSIP(f *testing.F) {
	f.Add([]byte(sipI))
	f.Fuzz(func(t *testing.T, b []byte) {
		if text := DecodeSIP(b).String(); strings.ContainsAny(text, "\x1b\r\x00") || strings.Contains(SummarySIP(b), "\n") {
			t.Fatalf("control characters in %q", text)
		}
	})
}
