package provision

import (
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestPortRangeText(t *testing.T) {
	for text, pairs := range map[string]int{
		"20000-23999": 2000, "20001 - 20004": 1, "\u00a02-3\t": 1, "2–3": 1, "65534-65535": 1, "65535-65535": 0, "4000-4000": 0,
		"": -1, "4000": -1, "0-9": -1, "9-8": -1, "1-65536": -1, "a-b": -1,
	} {
		var r PortRange
		err := r.UnmarshalText([]byte(text))
		if _, n := r.Pairs(); (err != nil) != (pairs < 0) || err == nil && n != pairs {
			t.Errorf("%q: %d pairs, %v", text, n, err)
		}
	}
}

func TestMediaAllowsHostsAndNetworks(t *testing.T) {
	m := Media{Allow: make([]MediaNetwork, 3)}
	for i, text := range []string{"127.0.0.5", "127.1.2.3/16", "::1"} {
		if err := m.Allow[i].UnmarshalText([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	for addr, want := range map[string]bool{"127.0.0.5": true, "127.0.0.6": false, "127.1.9.9": true, "::1": true, "::2": false} {
		if m.Allows(netip.MustParseAddr(addr)) != want {
			t.Errorf("%s: want %v", addr, want)
		}
	}
	if new(MediaNetwork).UnmarshalText([]byte("localhost")) == nil {
		t.Error("a name is taken for a network")
	}
}

func TestMediaFaultsStartWithTheirKeys(t *testing.T) {
	if m := (Media{DSCP: new(uint8)}).WithDefaults(); m.Validate() != nil || *m.DSCP != 0 {
		t.Errorf("the defaults: %+v, %v", m, m.Validate())
	}
	m := Media{Address: netip.IPv6Unspecified(), Ports: PortRange{5, 6}, Mode: "tdm", DSCP: new(uint8(64)), Inactivity: time.Millisecond}
	var keys []string
	for line := range strings.Lines(m.Validate().Error()) {
		key, _, _ := strings.Cut(line, ":")
		keys = append(keys, key)
	}
	if got := strings.Join(keys, " "); got != "address ports mode dscp inactivity" {
		t.Errorf("faults for %s", got)
	}
}
