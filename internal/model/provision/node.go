package provision

// PointCode is a signalling point code of up to 24 bits.
type PointCode uint32

// Node is a node's identity.
type Node struct {
	Name        string    `yaml:"name" json:"name"`
	PointCode   PointCode `yaml:"point_code" json:"point_code"`
	CountryCode string    `yaml:"country_code" json:"country_code"`
	StateDir    string    `yaml:"state_dir" json:"state_dir" path:"true"`
	// APMAddress is the number by which explicit addressing names this node (Q.765 §6.1).
	APMAddress string `yaml:"apm_address" json:"apm_address"`
	// APMContexts are the application contexts that end here, beside BAT and error handling.
	APMContexts []uint16 `yaml:"apm_contexts" json:"apm_contexts"`
	// BCUID is sent as the local BCU-ID unless it is zero (Q.765.5 §11.1.12).
	BCUID uint32 `yaml:"bcu_id" json:"bcu_id"`
}

// Limits bound the calls that a node admits. Zero sets no limit.
type Limits struct {
	MaxCalls          int `yaml:"max_calls" json:"max_calls"`
	MaxCallsPerSecond int `yaml:"max_calls_per_second" json:"max_calls_per_second"`
	// MaxTranscodedCalls, unless zero, takes the place of the limit that follows from the codecs' cost.
	MaxTranscodedCalls int `yaml:"max_transcoded_calls" json:"max_transcoded_calls"`
}
