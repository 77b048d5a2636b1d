package codec_test

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/codec"
)

// A node narrows an MSC server's offer, selects a codec and describes it in SDP.
func Example() {
	offered, err := codec.ParseList("G728, FR-AMR/4.75+5.9+7.4+12.2, PCMA")
	if err != nil {
		fmt.Println(err)
		return
	}
	available := codec.Intersect(nil, offered, codec.List{codec.PCMA, codec.AMR})
	fmt.Println(available)

	p, _ := available[0].Payload()
	fmt.Printf("a=rtpmap:%d %s/%d\na=fmtp:%[1]d %[4]s\n", p.Type, p.Name, p.ClockRate, p.Fmtp)
	// Output:
	// FR-AMR/4.75+5.9+7.4+12.2,PCMA
	// a=rtpmap:96 AMR/8000
	// a=fmtp:96 mode-set=0,2,4,7
}
