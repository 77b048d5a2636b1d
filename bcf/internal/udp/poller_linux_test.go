package udp

import (
	"os"
	"regexp"
	"strconv"
	"testing"
)

func TestTheDescriptorTableHasGrownBeforeTheFirstCall(t *testing.T) {
	p, err := NewPoller(0)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Fatal(err)
	}
	size, _ := strconv.Atoi(string(regexp.MustCompile(`FDSize:\s*(\d+)`).FindSubmatch(status)[1]))
	if want := min(DescriptorLimit(), 1<<16); size < want {
		t.Errorf("the table holds %d descriptors, want %d", size, want)
	}
}
