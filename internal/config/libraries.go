package config

import (
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
)

// missingLibraries names what a trunk that transcodes would need for its codecs.
func missingLibraries(trunks []provision.Trunk) (warnings provision.Problems) {
	for i, t := range trunks {
		for _, c := range t.Codecs {
			if t.Transcode && speech.Known(c) && !speech.Can(c) {
				warnings = append(warnings, provision.Problem{Of: t.Ref(), Index: i, Path: []string{"transcode"}, Text: speech.Check(c).Error()})
			}
		}
	}
	return warnings
}
