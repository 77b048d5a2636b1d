package apiconv

import (
	"math"
	"strings"
	"testing"
	"time"
	"unicode"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/timestamppb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

func TestJSONForm(t *testing.T) {
	for want, m := range map[string]proto.Message{
		`{"id":18446744073709551615,"cause":0,"give_up":null}`: &biccv1.ReleaseCallRequest{Id: math.MaxUint64},
		`{"calls":[],"next_page_token":"","stale":false}`:      &biccv1.ListCallsResponse{},
		`{"call":null}`: &biccv1.PlaceCallResponse{},
		`{"name":"\"\u001b\u009b\u202eé","duration":"1.500s","stop":false}`: &biccv1.Signal{Name: "\"\x1b\u009b\u202eé", Duration: durationpb.New(1500 * time.Millisecond)},
	} {
		if got, err := JSON(m); string(got) != want {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
	}
}

// FuzzJSON has protobuf's own reader judge what JSON writes.
func FuzzJSON(f *testing.F) {
	f.Add("a\\b\r\n\U000e0001\x7f", uint64(1)<<60, 0.25, int32(2))
	f.Add("\xff", uint64(0), math.Inf(-1), int32(77))
	f.Fuzz(func(t *testing.T, s string, n uint64, x float64, wait int32) {
		for _, m := range []proto.Message{
			&biccv1.SignallingMessage{Time: timestamppb.Now(), CallId: n, Data: []byte(s), Fields: []*biccv1.Field{{Value: Text(s)}, {}}},
			&biccv1.RouteCandidate{Share: x},
			&biccv1.PlaceCallRequest{Wait: biccv1.Wait(wait), Codecs: []string{Text(s), ""}},
			&biccv1.Link{RoutingContext: new(uint32(n))},
		} {
			text, err := JSON(m)
			back := m.ProtoReflect().New().Interface()
			if err != nil || protojson.Unmarshal(text, back) != nil || !proto.Equal(m, back) {
				t.Errorf("%s does not read back: %v", text, err)
			}
			if strings.ContainsFunc(string(text), func(r rune) bool { return !unicode.IsGraphic(r) }) {
				t.Errorf("%q is not safe for a terminal", text)
			}
		}
	})
}
