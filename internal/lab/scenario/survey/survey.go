// Package survey asks a device what it does, and drafts its profile from the answers.
package survey

import (
	"context"
	_ "embed"
	"slices"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
)

//go:embed questions.yaml
var questionsFile []byte

// UsualNumbers are the plan of this project's labs.
var UsualNumbers = []string{"1000", "1001", "1016", "1017", "1019", "2001", "3001", "9999"}

// MaxNumbers bounds the numbers that one survey tries.
const MaxNumbers = 64

// Options say what is surveyed.
type Options struct {
	// Profile says how to reach the device. The survey completes it.
	Profile *scenario.Profile
	Player  *player.Player
	Numbers []string
	// Cases show the features: each is tried with the first that needs it.
	Cases []*scenario.Scenario
	// Report hears each finding.
	Report func(string)
}

// survey is one that is under way.
type survey struct {
	Options
	questions []*scenario.Scenario
	// doubts say why features are not listed.
	doubts []string
}

// Draft calls the numbers, tries the codecs and the features, and returns the text of a profile.
func Draft(ctx context.Context, o Options) (text []byte, err error) {
	s := &survey{Options: o}
	s.questions, err = scenario.Parse("questions.yaml", questionsFile)
	if err != nil {
		return nil, err
	}
	if err := s.findNumbers(ctx); err != nil {
		return nil, err
	}
	s.findCodecs(ctx)
	s.findFeatures(ctx)
	return s.text(), context.Cause(ctx)
}

// ask plays one of the questions.
func (s *survey) ask(ctx context.Context, name string, set scenario.Variables) scenario.Result {
	question := s.questions[slices.IndexFunc(s.questions, func(q *scenario.Scenario) bool { return q.Name == name })]
	c, err := question.Compile(s.Profile, set)
	if err != nil {
		return scenario.Result{Status: scenario.Skipped, Reason: err.Error()}
	}
	c.AmongMany = true
	return s.Player.Play(ctx, c)
}

// askEach asks side by side, and returns the results in the order of the sets.
func (s *survey) askEach(ctx context.Context, name string, sets []scenario.Variables) []scenario.Result {
	results := make([]scenario.Result, len(sets))
	var all sync.WaitGroup
	for i, set := range sets {
		all.Go(func() { results[i] = s.ask(ctx, name, set) })
	}
	all.Wait()
	return results
}
