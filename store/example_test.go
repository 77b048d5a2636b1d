package store_test

import (
	"fmt"
	"log"

	"github.com/bicc-isn/bicc-isn/store"
)

// A route that is added to the plan takes the numbers with its longer prefix.
func Example() {
	trunk := store.Trunk{Name: "msc", Protocol: store.ProtocolBICC}
	trunk.Links = []string{"to-msc"}
	trunk.PointCode = 2
	trunk.Setup = store.FastForward

	s, err := store.Open(store.Options{
		Node: store.Node{Name: "lab", PointCode: 1},
		Plan: store.Plan{
			Links:  []store.Link{{Name: "to-msc", Transport: store.TransportSCTP, Connect: "127.0.0.1:2905"}},
			Trunks: []store.Trunk{trunk},
			Lines:  []store.Line{{Name: "echo", Media: store.MediaEcho}},
			Routes: []store.Route{{Prefix: "", To: "msc"}},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := s.Routes.Add(store.Route{Prefix: "100", To: "echo"}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Route("1001").To, s.Route("2001").To)

	_, err = s.Routes.Add(store.Route{Prefix: "3", To: "nowhere"})
	fmt.Println("refused:", err != nil)
	if err := s.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// echo msc
	// refused: true
}
