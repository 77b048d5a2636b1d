package survey

import (
	"bytes"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

const heading = `# Drafted from the device's answers. A feature is listed if the first case that needs it passed.
# Add the device's timers and commands, and more of its CICs, to let more cases run.
`

// trunkKeys are those of a trunk that the player uses.
var trunkKeys = []string{"protocol", "point_code", "network_indicator", "cics", "setup", "codecs", "framing", "speech_local", "speech_remote"}

func (s *survey) text() []byte {
	p := s.Profile
	file := &tree.Field{Kind: tree.Group}
	file.Add("version", uint8(scenario.Version))
	file.Add("name", p.Name)
	if !p.Borrowed {
		file.Add("point_code", yamlfile.Encode(p.PointCode))
		file.Add("link", differing(yamlfile.Encode(p.Link), yamlfile.Encode(provision.Link{Name: p.Link.Name}.WithDefaults())))
	}
	trunk := yamlfile.Encode(p.Trunk)
	trunk.Fields = slices.DeleteFunc(trunk.Fields, func(f *tree.Field) bool { return !slices.Contains(trunkKeys, f.Name) })
	file.Add("trunk", filled(trunk))
	if p.MediaAddress.IsValid() {
		file.Add("media_address", p.MediaAddress.String())
	}
	if p.SIP != nil {
		file.Add("sip", filled(yamlfile.Encode(*p.SIP)))
		file.Add("country_code", p.CountryCode)
	}
	file.Add("numbers", filled(yamlfile.Encode(p.Numbers)))
	file.Add("supports", yamlfile.Encode(p.Supports))
	if !p.UnsupportedCodec.IsZero() {
		file.Add("unsupported_codec", p.UnsupportedCodec.String())
	}
	text := bytes.NewBufferString(heading)
	text.Write(filled(file).YAML())
	if len(s.doubts) > 0 {
		text.WriteString("# Left out, though the device may have the feature and a fault in it:\n")
	}
	for _, doubt := range s.doubts {
		text.WriteString("#   " + escape.ForTerminal(doubt) + "\n")
	}
	return text.Bytes()
}

// filled drops the keys without a value.
func filled(group *tree.Field) *tree.Field {
	group.Fields = slices.DeleteFunc(group.Fields, func(f *tree.Field) bool { return f.Value == "" && len(f.Fields) == 0 })
	return group
}

// differing drops the keys that have their usual values.
func differing(group, usual *tree.Field) *tree.Field {
	group.Fields = slices.DeleteFunc(group.Fields, func(f *tree.Field) bool { return f.Inline() == usual.Child(f.Name).Inline() })
	return filled(group)
}
