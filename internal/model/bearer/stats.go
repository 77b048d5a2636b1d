package bearer

import "time"

// Stats are the figures of one termination. It is comparable, and zero for a
// termination that carried nothing.
type Stats struct {
	PacketsSent, PacketsReceived uint64
	// Lost, Reordered and Jitter describe what we received.
	Lost, Reordered uint64
	Jitter          time.Duration
	// PeerLost, PeerJitter and RoundTrip come from the peer's RTCP reports.
	PeerLost   uint64
	PeerJitter time.Duration
	RoundTrip  time.Duration
	// Strangers counts packets dropped because their source was not signalled.
	Strangers uint64
	// Discarded counts packets dropped as malformed or as not fitting the other side.
	Discarded uint64
	// Pattern says whether a line's test pattern came back: "intact", "damaged",
	// "missing", or empty where none was sent.
	Pattern string
	// PatternLevel is that of the pattern's tone as it came back, in dBm0. It is sent at -10.
	PatternLevel float64
	// Problem names a fault in words, such as one-way audio.
	Problem string
	// Detail describes the bearer in words, such as the mapped values of AAL1.
	Detail string
	// Recording is the file that a line wrote, or that of the whole call.
	Recording string
}
