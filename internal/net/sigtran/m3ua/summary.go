package m3ua

import (
	"fmt"
	"strings"
)

// Summary returns a message in one line, as a ladder shows it. It takes any octets.
func Summary(b []byte) string {
	var m Message
	if err := m.Decode(b); err != nil {
		return fmt.Sprintf("M3UA  malformed: %v", err)
	}
	var words []string
	add := func(format string, args ...any) { words = append(words, fmt.Sprintf(format, args...)) }
	if m.ErrorCode.Present {
		add("error=%q", ErrorCode(m.ErrorCode.Value))
	}
	if m.Status.Present {
		add("status=%s", nameOf(statusNames, m.Status.Value))
	}
	if m.TrafficMode.Present {
		add("traffic-mode=%s", nameOf(trafficModeNames, m.TrafficMode.Value))
	}
	if m.ASPIdentifier.Present {
		add("asp-identifier=%d", m.ASPIdentifier.Value)
	}
	if m.NetworkAppearance.Present {
		add("network-appearance=%d", m.NetworkAppearance.Value)
	}
	const mostShown = 8
	for i := range min(m.RoutingContexts.Len(), mostShown) {
		add("routing-context=%d", m.RoutingContexts.At(i))
	}
	for i := range min(m.Affected.Len(), mostShown) {
		add("point-code=%d", m.Affected.At(i)&0xffffff)
	}
	if len(m.Info) > 0 {
		add("info=%.64q", m.Info)
	}
	return strings.TrimSpace(m.Type.String() + "  " + strings.Join(words, " "))
}

// RFC 4666 §3.8.2 and §3.7.1.
var (
	statusNames = map[uint32]string{
		0x10002: "as-inactive", 0x10003: "as-active", 0x10004: "as-pending",
		0x20001: "insufficient-resources", 0x20002: "alternate-asp-active", 0x20003: "asp-failure",
	}
	trafficModeNames = map[uint32]string{1: "override", 2: "loadshare", 3: "broadcast"}
)

func nameOf(names map[uint32]string, value uint32) string {
	if name, known := names[value]; known {
		return name
	}
	return fmt.Sprintf("%#x", value)
}
