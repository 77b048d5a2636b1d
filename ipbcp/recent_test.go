package ipbcp

import (
	"fmt"
	"strings"
	"testing"
)

// FuzzRememberingChangesNothing decodes a message with one port and then with another.
func FuzzRememberingChangesNothing(f *testing.F) {
	const usual = "\x20\x20v=0\r\nc=IN IP4 127.0.0.1\r\na=ipbcp:1 Request\r\nm=audio PORT RTP/AVP 96\r\na=rtpmap:96 AMR/8000\r\n"
	for _, text := range []string{
		usual,
		strings.Replace(usual, "c=IN", "o=- PORT PORT IN IP4 127.0.0.2\r\nc=IN", 1),
		strings.Replace(usual, "c=IN", "o=PORT 1 PORTIN IP4 127.0.0.2\r\nx=IN", 1),
		strings.Replace(usual, "m=audio", " m=audio 5000 RTP/AVP 8\nm=audio", 1),
		strings.Replace(usual, "m=audio", "a=x:m=audio PORT \nm=audio 5000 RTP/AVP 8\nm=audio", 1),
		strings.Replace(usual, "Request", "Rejected", 1),
		strings.Replace(usual, "PORT", "PORT/2", 1),
	} {
		for _, port := range []string{"6", "65535", "65536", "0", "00042", "123456", "", "7x"} {
			f.Add(text, port)
		}
	}
	f.Fuzz(func(t *testing.T, text, port string) {
		var used decoder
		var got, want Message
		_ = used.decode(&got, []byte(strings.ReplaceAll(text, "PORT", "5000")))
		second := []byte(strings.ReplaceAll(text, "PORT", port))
		errGot, errWant := used.decode(&got, second), new(decoder).decode(&want, second)
		if got != want || fmt.Sprint(errGot) != fmt.Sprint(errWant) {
			t.Errorf("%q: %+v, %v; without memory %+v, %v", second, got, errGot, want, errWant)
		}
	})
}

func TestAnotherPortAndSessionNeedNoParsing(t *testing.T) {
	var d decoder
	var m Message
	unit := []byte("\x20\x20v=0\r\no=- 70 1 IN IP4 127.0.0.1\r\nc=IN IP4 127.0.0.1\r\na=ipbcp:1 Request\r\nm=audio 5000 RTP/AVP 8\r\n")
	digit, session := &unit[strings.Index(string(unit), "000 ")], &unit[strings.Index(string(unit), "0 1 ")]
	allocations := testing.AllocsPerRun(8, func() {
		*digit++
		*session++
		if d.decode(&m, unit) != nil {
			t.Fatal("not decoded")
		}
	})
	if allocations > 0 || m.Addr.String() != "127.0.0.1:5900" || m.Payload.Name != "PCMA" {
		t.Errorf("%v allocations for %+v", allocations, m)
	}
}
