package provision

import (
	"strings"
	"testing"
	"time"
)

func TestLinkFaultsStartWithTheirKey(t *testing.T) {
	const address = "127.0.0.1:2905"
	for _, c := range []struct {
		key  string
		link Link
	}{
		{"", Link{Connect: "localhost:2905", Local: "127.0.0.1:2906", ExtraLocal: []string{"127.0.0.2"}}},
		{"", Link{Listen: "[::1]:0", Remote: "::1", Heartbeat: new(time.Duration(0))}},
		{"connect", Link{}},
		{"connect", Link{Connect: "127.0.0.1"}},
		{"connect", Link{Connect: "127.0.0.1:0"}},
		{"listen", Link{Listen: "127.0.0.1:65536"}},
		{"listen", Link{Listen: address, Connect: address}},
		{"local", Link{Listen: address, Local: "127.0.0.1"}},
		{"local", Link{Connect: address, Local: "here"}},
		{"remote", Link{Connect: address, Remote: "127.0.0.1"}},
		{"extra_local", Link{Listen: address, Transport: "tcp", ExtraLocal: []string{"127.0.0.2"}}},
		{"extra_remote", Link{Connect: address, ExtraRemote: []string{address}}},
		{"transport", Link{Connect: address, Transport: "udp"}},
		{"streams", Link{Connect: address, Streams: 1}},
		{"sctp_port", Link{Connect: address, SCTPPort: 7}},
		{"adaptation", Link{Connect: address, Transport: "tcp", Adaptation: "none"}},
		{"routing_context", Link{Connect: address, Adaptation: "none", RoutingContext: new(uint32(0))}},
		{"role", Link{Connect: address, Role: "client"}},
		{"traffic_mode", Link{Connect: address, TrafficMode: "broadcast"}},
		{"heartbeat", Link{Connect: address, Heartbeat: new(-time.Second)}},
		{"reconnect", Link{Connect: address, Reconnect: 1}},
	} {
		c.link.Name = "l"
		var text string
		if err := c.link.Validate(); err != nil {
			text = err.Error()
		}
		if key, _, _ := strings.Cut(text, ":"); key != c.key || strings.Contains(text, "\n") {
			t.Errorf("%+v: got %q, want one fault of key %q", c.link, text, c.key)
		}
	}
}
