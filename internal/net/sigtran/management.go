package sigtran

import "github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"

// remedies name the key to look at when the peer sends an ERR.
var remedies = map[m3ua.ErrorCode]string{
	m3ua.InvalidRoutingContext:    "check routing_context",
	m3ua.NoConfiguredAS:           "check routing_context, and that the peer knows our address and port",
	m3ua.MissingParameter:         "it may need routing_context",
	m3ua.UnsupportedTrafficMode:   "check traffic_mode",
	m3ua.InvalidNetworkAppearance: "check network_appearance",
	m3ua.ASPIdentifierRequired:    "set asp_identifier",
	m3ua.InvalidASPIdentifier:     "check asp_identifier",
}

func (a *association) onError(m *m3ua.Message) {
	code := m3ua.ErrorCode(m.ErrorCode.Value)
	words := code.String()
	if remedy := remedies[code]; remedy != "" {
		words += " (" + remedy + ")"
	}
	if a.requesting() {
		a.refusal = words
	}
	a.link.counters.errorsReceived.Add(1)
	a.link.fault("link's peer reported an error", "the peer sent ERR: "+words)
}

// onNotify steps back for an alternate ASP, and forward again when the
// application server has need (RFC 4666 §4.3.4.3, §4.3.4.5).
func (a *association) onNotify(m *m3ua.Message) {
	if !a.link.requests() || !a.link.inContext(m) {
		return
	}
	switch m.Status.Value {
	case m3ua.AlternateASPActive:
		if a.local == aspActive {
			a.local, a.standby = aspInactive, true
		}
	case m3ua.ASPending, m3ua.ASInactive, m3ua.InsufficientResources:
		if a.standby {
			a.standby = false
			a.request()
		}
	}
}
