package scenario

// Features lists what a profile may say that a device supports.
var Features = []string{
	"delayed-forward", "fast-forward", "fast-backward", "delayed-backward",
	"originates-delayed-forward", "originates-fast-forward", "originates-fast-backward", "originates-delayed-backward",
	"codec-negotiation", "codec-modification", "mid-call-negotiation", "signals", "nb", "media",
	"overlap", "query", "hop-counter", "simple-segmentation",
	"compatibility", "propagation-delay", "echo-control", "fallback", "unrestricted", "single-rate", "forward-transfer", "user-part-test",
}
