package survey

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// triedCodecs begin with those that can carry the player's tone, and end with one that few devices have.
var triedCodecs = codec.List{codec.PCMA, codec.PCMU, codec.AMR, codec.AMRWB, codec.G729, codec.G722, codec.G728}

func (s *survey) findCodecs(ctx context.Context) {
	p := s.Profile
	if p.Trunk.Protocol != provision.ProtocolBICC || p.Numbers.Answer == "" {
		return
	}
	sets := make([]scenario.Variables, len(triedCodecs))
	for i, c := range triedCodecs {
		sets[i] = scenario.Variables{"number": p.Numbers.Answer, "offered": c.String()}
	}
	var has codec.List
	for i, result := range s.askEach(ctx, "codec", sets) {
		if result.Status == scenario.Passed {
			has = append(has, triedCodecs[i])
		}
	}
	if len(has) == 0 {
		return
	}
	s.Report(fmt.Sprintf("it selects %v when offered alone", has))
	for _, c := range has {
		if !slices.Contains(p.Trunk.Codecs, c) {
			p.Trunk.Codecs = append(p.Trunk.Codecs, c)
		}
	}
	for i, c := range slices.Backward(triedCodecs) {
		if p.UnsupportedCodec.IsZero() && !slices.Contains(has, c) && s.ask(ctx, "codec-refused", sets[i]).Status == scenario.Passed {
			p.UnsupportedCodec = c
		}
	}
}

// findFeatures goes round until no more are found, since one feature's case may need another.
func (s *survey) findFeatures(ctx context.Context) {
	p := s.Profile
	left := slices.DeleteFunc(slices.Concat(scenario.Features, scenario.SIPFeatures), func(f string) bool { return slices.Contains(p.Supports, f) })
	for before := 0; before != len(left) && ctx.Err() == nil; {
		before = len(left)
		left = slices.DeleteFunc(left, func(feature string) bool { return s.try(ctx, feature) })
	}
	if len(left) > 0 {
		s.doubts = append(s.doubts, "no case could be played for "+strings.Join(left, ", "))
	}
}

// try lists a feature if the first case that needs it passes, and reports whether there is such a case.
// The failure of a later one may be the fault that the user is after, and must not hide the feature.
func (s *survey) try(ctx context.Context, feature string) (decided bool) {
	p := s.Profile
	without := p.Supports
	p.Supports = append(slices.Clip(without), feature)
	witness := s.witness(feature)
	if witness == nil {
		p.Supports = without
		return false
	}
	if result := s.Player.Play(ctx, witness); result.Status != scenario.Passed {
		reason, _, _ := strings.Cut(result.Reason, "\n")
		p.Supports, s.doubts = without, append(s.doubts, fmt.Sprintf("%s: %s failed: %s", feature, result.Name, reason))
	} else {
		s.Report("it supports " + feature)
	}
	return true
}

func (s *survey) witness(feature string) *scenario.Case {
	for _, candidate := range s.Cases {
		if !slices.Contains(candidate.Needs, feature) || s.Profile.Excludes(candidate) != "" {
			continue
		}
		if c, err := candidate.Compile(s.Profile, nil); err == nil {
			return c
		}
	}
	return nil
}
