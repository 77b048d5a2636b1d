package main

import (
	"os"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

func TestMain(m *testing.M) {
	if os.Getenv(serveVariable) != "" {
		main()
		return
	}
	m.Run()
}

func TestBothRelaysCarryTheLoad(t *testing.T) {
	program := testpeer.Need(t, "rtpengine")
	for name, start := range map[string]func() (relay, error){
		"bicc-isn":  startBCF,
		"rtpengine": func() (relay, error) { return startRTPEngine(program) },
	} {
		r, err := measure(start, 3, 200*time.Millisecond, false)
		if err != nil || r.sent != 3*2*10 || r.cpu <= 0 {
			t.Errorf("%s: %+v, %v; want 60 packets sent and some CPU time", name, r, err)
		}
	}
}
