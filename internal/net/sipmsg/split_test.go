package sipmsg

import (
	"slices"
	"strings"
	"testing"

	"github.com/emiago/sipgo/sip"
)

// sipgo's parser is the independent reader: whatever it splits, we split into the same lines.
func FuzzSplitAgreesWithSipgo(f *testing.F) {
	f.Add(request + "\r\nbody")
	f.Add("SIP/2.0 180 Ringing  now\r\nTo :\r\n a \r\n\tb\r\nX:\r\n\r\n")
	f.Add("invite sip:a@b SIP/2.0\r\nv: x\ny\r\n\r\n")
	f.Add("INVITE * SIP/2.0\r\nno colon\r\n\r\n")
	parser := sip.NewParser(sip.WithHeadersParsers(map[string]sip.HeaderParser{}))
	f.Fuzz(func(t *testing.T, text string) {
		theirs, size, err := parser.ParseHeaders([]byte(text), false)
		request, isRequest := theirs.(*sip.Request)
		if err != nil || isRequest && (request.Method == "" || strings.EqualFold(text[:3], "SIP")) {
			return
		}
		var ours Message
		if _, _, err := ours.splitStrictly([]byte(text)); err != nil || string(ours.Body) != text[size:] {
			t.Fatalf("%q: %v, with the body %q", text, err, ours.Body)
		}
		var want []HeaderLine
		for _, h := range theirs.(interface{ Headers() []sip.Header }).Headers() {
			want = append(want, HeaderLine{h.Name(), h.Value()})
		}
		if got := slices.Collect(ours.Lines()); !slices.Equal(got, want[:min(len(want), MaxHeaders)]) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	})
}
