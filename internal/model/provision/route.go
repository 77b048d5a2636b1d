package provision

// RouteMode says whether the node is in the path of a call's media.
type RouteMode string

// The modes. A call whose trunks cannot work in a route's mode is relayed.
const (
	// ModeRelay ends a bearer on each side and relays between them. It is the default.
	ModeRelay RouteMode = "relay"
	// ModeDirect maps SDP to IPBCP, and media flows end to end (Q.1912.5 annex A).
	ModeDirect RouteMode = "direct"
	// ModeMediation passes BAT data between BICC trunks untouched (Q.765.5 §3.2).
	ModeMediation RouteMode = "mediation"
)

// MaxAlternatives bounds the alternatives of one route.
const MaxAlternatives = 15

// Route sends the numbers that begin with Prefix to a trunk or a line.
type Route struct {
	Prefix string `yaml:"prefix" json:"prefix"`
	// From, unless empty, keeps the route to the calls that come in on that trunk.
	From string `yaml:"from" json:"from,omitempty"`
	To   string `yaml:"to" json:"to"`
	// Weight is To's share of first attempts, among the targets that have one.
	// After the first attempt the others are tried in order.
	Weight       uint16   `yaml:"weight" json:"weight"`
	Alternatives []Target `yaml:"alternatives" json:"alternatives" max:"15"`
	// Strip digits are taken from the front of the number, then Prepend is put there.
	Strip   int    `yaml:"strip" json:"strip" max:"32"`
	Prepend string `yaml:"prepend" json:"prepend"`
	// MinDigits is how long a number must be before the call goes on.
	MinDigits int       `yaml:"min_digits" json:"min_digits" max:"32"`
	Mode      RouteMode `yaml:"mode" json:"mode" oneof:"relay direct mediation"`
	// CallingStrip and CallingPrepend are Strip and Prepend for the calling number, if the call has one.
	CallingStrip   int    `yaml:"calling_strip" json:"calling_strip,omitempty" max:"32"`
	CallingPrepend string `yaml:"calling_prepend" json:"calling_prepend,omitempty"`
	// CalledNature and CallingNature, unless empty, replace the numbers' natures of address.
	CalledNature  string `yaml:"called_nature" json:"called_nature,omitempty"`
	CallingNature string `yaml:"calling_nature" json:"calling_nature,omitempty"`
	// Remove names parameters that the IAM loses, and Set holds PATH=VALUE for fields that it gets.
	Remove []string `yaml:"remove" json:"remove,omitempty" max:"32"`
	Set    []string `yaml:"set" json:"set,omitempty" max:"32"`
	// Record writes both directions of each call to a WAV file.
	Record bool `yaml:"record" json:"record,omitempty"`
}

// Target is a further trunk or line of a route.
type Target struct {
	To     string `yaml:"to" json:"to"`
	Weight uint16 `yaml:"weight" json:"weight"`
}

// Targets returns how many trunks and lines the route names.
func (r *Route) Targets() int { return 1 + len(r.Alternatives) }

// Target returns the i-th of them, To being the first.
func (r *Route) Target(i int) Target {
	if i == 0 {
		return Target{To: r.To, Weight: r.Weight}
	}
	return r.Alternatives[i-1]
}

// Rewrite returns the number as the route sends it on.
func (r *Route) Rewrite(digits string) string {
	return r.Prepend + digits[min(r.Strip, len(digits)):]
}
