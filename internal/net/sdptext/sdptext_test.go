package sdptext

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/pion/sdp/v3"

	"github.com/bicc-isn/bicc-isn/codec"
)

const tidy = "v=0\r\no=alice 7 9 IN IP4 127.0.0.9\r\ns=x\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 96 8\r\n" +
	"a=rtpmap:96 AMR/8000/1\r\na=fmtp:96 mode-set=7\r\na=ptime:20\r\n"

func checkTidy(t *testing.T, body string) {
	t.Helper()
	var desc sdp.SessionDescription
	if err := Parse(&desc, []byte(body)); err != nil {
		t.Fatalf("%q: %v", body, err)
	}
	m := desc.MediaDescriptions[0]
	addr, _ := Addr(&desc, m)
	amr, _ := Payload(m, "96")
	pcma, _ := Payload(m, "8")
	if !IsAudio(m) || addr.String() != "127.0.0.1:4000" || Ptime(&desc, m) != 20 || len(m.MediaName.Formats) != 2 ||
		amr != (codec.Payload{Type: 96, Name: "AMR", ClockRate: 8000, Fmtp: "mode-set=7"}) ||
		pcma != (codec.Payload{Type: 8, Name: "PCMA", ClockRate: 8000}) {
		t.Errorf("%q: got %v, %+v, %+v", body, addr, amr, pcma)
	}
}

func TestOddInputReadsTheSame(t *testing.T) {
	for _, change := range [][2]string{
		{"\r\n", "\r\n"}, {"\r\n", "\n"}, {"\r\n", "\r"}, {"\r\n", " \r\n\r\n "}, {" ", " \t "},
		{"ptime:20\r\n", "ptime:20"}, {"ptime:20\r\n", "ptime: 20.0\x00"},
		{"v=0\r\n", ""}, {"s=x", "s="}, {"t=0 0", "t=now"}, {"t=0 0", "junk\r\ny=1\r\nb=odd:x\r\nk=\r\na= "},
		{"o=alice 7 9 IN IP4 127.0.0.9", "o=- 99999999999999999999999"},
		{"c=IN IP4", "c=in ip4"}, {"audio 4000 RTP/AVP", "AUDIO 4000/2 rtp/avp"}, {"rtpmap", "RTPMAP"},
		{"127.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 96 8", "127.0.0.2\r\nm=audio 4000 RTP/AVP 96 8\r\nc=IN IP4 127.0.0.1"},
	} {
		checkTidy(t, strings.ReplaceAll(tidy, change[0], change[1]))
	}
}

func TestLineOrderProperty(t *testing.T) {
	r := rand.New(rand.NewPCG(45, 66))
	lines := strings.Fields(strings.ReplaceAll(tidy, " ", "_"))
	for range 200 {
		for _, section := range [][]string{lines[:5], lines[6:]} {
			r.Shuffle(len(section), func(i, j int) { section[i], section[j] = section[j], section[i] })
		}
		checkTidy(t, strings.ReplaceAll(strings.Join(lines, "\r\n"), "_", " "))
	}
}

func TestOtherMediaAndOrigin(t *testing.T) {
	var desc sdp.SessionDescription
	if err := Parse(&desc, []byte(tidy+"m=image 4002 udptl t38\r\nb=AS:64\r\nm=audio 0 RTP/SAVP 0\r\n")); err != nil {
		t.Fatal(err)
	}
	fax, secure := desc.MediaDescriptions[1], desc.MediaDescriptions[2]
	if fax.MediaName.String() != "image 4002 udptl t38" || fax.Bandwidth[0].Bandwidth != 64 ||
		secure.MediaName.String() != "audio 0 RTP/SAVP 0" || IsAudio(secure) {
		t.Errorf("got %v and %v", fax.MediaName, secure.MediaName)
	}
	if o := desc.Origin; o.SessionID != 7 || o.SessionVersion != 9 {
		t.Errorf("origin is %v", o)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	var desc sdp.SessionDescription
	for _, body := range []string{"", "hello", "m=audio x RTP/AVP 8", "m=audio 70000 RTP/AVP 8", "m=image 1", "c=ATM NSAP 47", tidy + strings.Repeat("\n", MaxSize)} {
		if Parse(&desc, []byte(body)) == nil {
			t.Errorf("%.40q is accepted", body)
		}
	}
	for _, address := range []string{"", "localhost", "1.2.3", "224.0.0.1", "224.0.0.1/1", "255.255.255.255", "fe80::1%lo"} {
		if Parse(&desc, []byte(strings.Replace(tidy, "127.0.0.1", address, 1))) != nil {
			continue
		}
		if addr, err := Addr(&desc, desc.MediaDescriptions[0]); err == nil {
			t.Errorf("%q is read as %v", address, addr)
		}
	}
	for _, rtpmap := range []string{"AMR/x", "AMR/0", "/8000", "AMR/8000/2"} {
		m := &sdp.MediaDescription{Attributes: []sdp.Attribute{{Key: "rtpmap", Value: "96 " + rtpmap}}}
		if p, err := Payload(m, "96"); err == nil {
			t.Errorf("%q is read as %+v", rtpmap, p)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(tidy + "m=image 4002 udptl t38"))
	f.Fuzz(func(t *testing.T, body []byte) {
		var desc sdp.SessionDescription
		if Parse(&desc, body) != nil {
			return
		}
		for _, m := range desc.MediaDescriptions {
			_, _ = Addr(&desc, m)
			for _, format := range m.MediaName.Formats {
				if p, _ := Payload(m, format); strings.ContainsAny(format+p.Name+p.Fmtp, "\r\n\x00") {
					t.Fatalf("a line ending got into %+v", p)
				}
			}
		}
	})
}
