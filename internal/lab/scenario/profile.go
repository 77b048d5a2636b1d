package scenario

import (
	"cmp"
	"fmt"
	"net/netip"
	"path"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Numbers say what the device does with a call to each.
type Numbers struct {
	Answer      string `yaml:"answer"`
	Echo        string `yaml:"echo"`
	Ring        string `yaml:"ring"`
	Hangup      string `yaml:"hangup"`
	Busy        string `yaml:"busy"`
	Unallocated string `yaml:"unallocated"`
	Loop        string `yaml:"loop"`
	// ToSIP is routed to the player's SIP end, and ToTrunk to its trunk. Both are national numbers.
	ToSIP   string `yaml:"to_sip"`
	ToTrunk string `yaml:"to_trunk"`
	// Calling is the player's own.
	Calling string `yaml:"calling"`
}

// Profile says how to reach a device, and what it does.
type Profile struct {
	Version int    `yaml:"version"`
	Name    string `yaml:"name"`
	// PointCode and MediaAddress are the player's. Link and Trunk are as a node in its place would have them.
	PointCode    provision.PointCode `yaml:"point_code"`
	MediaAddress netip.Addr          `yaml:"media_address"`
	Link         provision.Link      `yaml:"link"`
	Trunk        provision.Trunk     `yaml:"trunk"`
	// Borrowed says that a running node lends its links, so that Link has no use.
	Borrowed bool `yaml:"-"`
	// SIP is nil for a device without. CountryCode is the device's.
	SIP         *SIPEnd `yaml:"sip"`
	CountryCode string  `yaml:"country_code" max:"3"`

	Supports         []string         `yaml:"supports"`
	Numbers          Numbers          `yaml:"numbers"`
	Timers           provision.Timers `yaml:"timers"`
	UnsupportedCodec codec.Codec      `yaml:"unsupported_codec"`
	UnequippedCIC    string           `yaml:"unequipped_cic"`
	Skip             []string         `yaml:"skip"`
	Ignore           []string         `yaml:"ignore"`
	// Commands are for the shell, by the name of the operation. Operations stand in for those that it lacks.
	Commands   *tree.Field          `yaml:"commands"`
	Operations map[string]Operation `yaml:"-"`

	Timeout     time.Duration `yaml:"timeout"`
	Quiet       time.Duration `yaml:"quiet"`
	LinkTimeout time.Duration `yaml:"link_timeout"`
	// NoReset leaves out the RSC with which the player begins, and its wait for the device's resets.
	NoReset bool `yaml:"no_reset"`

	file string
	root *tree.Field
}

// LoadProfile reads a profile, which Prepare then completes. The error is an *Error.
func LoadProfile(path string) (*Profile, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return ParseProfile(path, data)
}

// ParseProfile is LoadProfile for a file in memory.
func ParseProfile(name string, data []byte) (p *Profile, err error) {
	p = &Profile{file: name}
	p.root, err = source(name).parse(data, p)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// Prepare fills in the defaults, and checks the whole.
func (p *Profile) Prepare() error {
	p.setDefaults()
	var problems provision.Problems
	p.Link, problems = provision.Prepare(p.Link)
	if len(problems) > 0 && p.HasTrunk() && !p.Borrowed {
		return p.fault(append([]string{"link"}, problems[0].Path...), problems[0].Text)
	}
	if p.Trunk.Protocol == provision.ProtocolSIP {
		return p.fault([]string{"trunk", "protocol"}, "is bicc or isup; SIP goes under the key sip")
	}
	p.Trunk, problems = provision.Prepare(p.Trunk)
	if len(problems) > 0 {
		return p.fault(append([]string{"trunk"}, problems[0].Path...), problems[0].Text)
	}
	if p.PointCode == p.Trunk.PointCode {
		return p.fault([]string{"point_code"}, fmt.Sprintf("the player and the device both have %v; change one", p.PointCode))
	}
	known := slices.Concat(Features, SIPFeatures)
	for i, feature := range p.Supports {
		p.Supports[i] = featureName(feature)
		if !slices.Contains(known, p.Supports[i]) {
			return p.fault([]string{"supports", fmt.Sprint(i)}, setting.Quote(feature)+" is unknown"+
				cmp.Or(setting.DidYouMean(feature, known), "; the features are "+strings.Join(known, ", ")))
		}
	}
	if _, err := source(p.file).variables(p.Commands); err != nil {
		return p.fault([]string{"commands"}, `needs names, each with a line for the shell, such as "block: ./block.sh $cic"`)
	}
	for name, number := range p.numbers() {
		if !isup.ValidDigits(number) {
			return p.fault([]string{"numbers", name}, setting.Quote(number)+" may hold only digits, without spaces or +")
		}
	}
	for key, d := range map[string]time.Duration{"timeout": p.Timeout, "quiet": p.Quiet, "link_timeout": p.LinkTimeout} {
		if d < 0 || d > maxWait {
			return p.fault([]string{key}, "is from 0 to "+setting.FormatDuration(maxWait))
		}
	}
	return p.prepareSIP()
}

func (p *Profile) setDefaults() {
	p.Name = cmp.Or(p.Name, "device")
	p.Link.Name, p.Trunk.Name = cmp.Or(p.Link.Name, "to-device"), cmp.Or(p.Trunk.Name, "device")
	p.Trunk.Links = []string{p.Link.Name}
	p.PointCode, p.Trunk.PointCode = cmp.Or(p.PointCode, 1), cmp.Or(p.Trunk.PointCode, 2)
	if len(p.Trunk.CICs) == 0 {
		p.Trunk.CICs = provision.CICs{{First: 1, Last: 31}}
	}
	if len(p.Trunk.Codecs) == 0 {
		p.Trunk.Codecs = codec.List{codec.PCMA}
	}
	p.Timeout, p.Quiet = cmp.Or(p.Timeout, 5*time.Second), cmp.Or(p.Quiet, 500*time.Millisecond)
	if p.Link.Listen != "" { // a device may try to connect only now and then
		p.LinkTimeout = cmp.Or(p.LinkTimeout, time.Minute)
	}
	p.LinkTimeout = cmp.Or(p.LinkTimeout, 10*time.Second)
}

func (p *Profile) fault(path []string, text string) error {
	text = prefixed(slices.DeleteFunc(slices.Clone(path), isIndex), text)
	if p.root == nil {
		return &Error{File: "the flags", Text: text}
	}
	return &Error{File: p.file, Line: p.root.Nearest(path...).Line, Text: text}
}

func featureName(text string) string { return strings.ReplaceAll(setting.Fold(text), "_", "-") }

// Variant is the trunk's protocol.
func (p *Profile) Variant() isup.Variant {
	if p.Trunk.Protocol == provision.ProtocolISUP {
		return isup.ISUP
	}
	return isup.BICC
}

// Excludes says why a scenario is not for this device, or returns "".
func (p *Profile) Excludes(s *Scenario) string {
	if s.Protocol != "" && s.Protocol != p.Trunk.Protocol {
		return "it is for " + strings.ToUpper(string(s.Protocol))
	}
	for _, need := range s.Needs {
		if reason := p.lacks(featureName(need)); reason != "" {
			return reason
		}
	}
	if s.Named(p.Skip) {
		return "the profile skips it"
	}
	return ""
}

// Named reports whether one of the patterns, which may hold * and ?, is the scenario's name.
func (s *Scenario) Named(patterns []string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		ok, _ := path.Match(pattern, s.Name) // a wrong pattern names nothing
		return ok || pattern == s.Name
	})
}

func (p *Profile) numbers() Variables {
	all := Variables{}
	for _, f := range setting.Fields(reflect.TypeFor[Numbers]()) {
		if number := f.In(reflect.ValueOf(&p.Numbers).Elem()).String(); number != "" {
			all[f.Key] = number
		}
	}
	return all
}

// defaults are the variables that a scenario may give other values.
func (p *Profile) defaults() Variables {
	all := Variables{
		"calling": absent, "setup": cmp.Or(string(p.Trunk.Setup), "none"),
		"quiet": setting.FormatDuration(p.Quiet), "codec": p.Trunk.Codecs[0].String(),
	}
	if len(p.Trunk.Codecs) > 1 {
		all["second_codec"] = p.Trunk.Codecs[1].String()
	}
	return all.With(p.interworkingDefaults())
}

// values are the variables that describe the device.
func (p *Profile) values() Variables {
	all := p.numbers().With(Variables{"protocol": string(p.Trunk.Protocol)})
	if last := len(p.Numbers.Answer) - 1; last > 0 {
		all["answer_start"], all["answer_end"] = p.Numbers.Answer[:last], p.Numbers.Answer[last:]
	}
	if !p.UnsupportedCodec.IsZero() {
		all["unsupported_codec"] = p.UnsupportedCodec.String()
	}
	if p.UnequippedCIC != "" {
		all["unequipped_cic"] = p.UnequippedCIC
	}
	for id, d := range p.Timers {
		if name := provision.TimerTable[id].Name; d > 0 {
			all[name+"_min"] = max(d-max(d/10, time.Second), d/2).String()
			all[name+"_max"] = (d + d/10 + p.Timeout).String()
		}
	}
	return all
}

// describeVariable returns the key of a profile that gives a variable its value.
func describeVariable(name string) string {
	timer := strings.TrimSuffix(strings.TrimSuffix(name, "_min"), "_max")
	switch {
	case timer != name:
		return "timers." + timer
	case strings.HasPrefix(name, "answer_"):
		return "numbers.answer"
	case name == "second_codec":
		return "a second codec in trunk.codecs"
	case slices.Contains(setting.Keys(setting.Fields(reflect.TypeFor[Numbers]())), name):
		return "numbers." + name
	}
	return name
}
