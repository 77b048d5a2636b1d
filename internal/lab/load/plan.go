// Package load generates calls and judges how they went.
//
// A generator sits inside a node's event loop, and LoadService steers it. Drive
// is the other end: it runs one plan on any number of nodes, and adds their
// figures up to a Result.
package load

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// The limits of a plan.
const (
	MaxRate     = 10_000_000
	MaxDuration = 30 * 24 * time.Hour
	MaxActive   = 4_000_000
	MaxNodes    = 64

	maxStages     = 1000
	maxMix        = 256
	maxCodecs     = 32
	maxGiveUp     = time.Hour
	defaultGiveUp = 10 * time.Second
)

// The ways of changing a codec.
const (
	byModifying   = "modify"
	byNegotiating = "negotiate"
	byBoth        = "both"
)

// ChangeWays are the values of a plan's change_by.
var ChangeWays = []string{byModifying, byNegotiating, byBoth}

// plan is a LoadPlan that has been checked.
type plan struct {
	called, calling numbers
	particulars     particulars
	rows            []particulars
	stages          []stage
	calls           uint64
	poisson         bool
	hold, maxHold   time.Duration
	offers          mix[codec.List]
	setups          mix[provision.Setup]
	expect          codec.List
	changeShare     float64
	changeBy        string
	media           provision.LineMedia
	giveUp          time.Duration
	maxActive       int
	seed            uint64
}

// Check says what is wrong with a plan.
func Check(p *biccv1.LoadPlan) error {
	_, err := parsePlan(p)
	return err
}

func parsePlan(in *biccv1.LoadPlan) (*plan, error) {
	p := &plan{
		calls: in.GetCalls(), poisson: in.GetPoisson(), seed: in.GetSeed(), changeShare: in.GetChangeShare(),
		hold: in.GetHold().AsDuration(), maxHold: cmp.Or(in.GetMaxHold(), in.GetHold()).AsDuration(),
		giveUp: cmp.Or(in.GetGiveUp().AsDuration(), defaultGiveUp), maxActive: int(cmp.Or(in.GetMaxActive(), MaxActive)),
	}
	for _, step := range []func(*biccv1.LoadPlan) error{p.readNumbers, p.readRows, p.readStages, p.readMixes, p.readWords, p.checkRanges} {
		if err := step(in); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *plan) readNumbers(in *biccv1.LoadPlan) (err error) {
	if strings.TrimPrefix(in.GetCalled(), "+") == "" && len(in.GetRows()) == 0 {
		return errors.New("the called number is empty")
	}
	p.called, err = parseNumbers(in.GetCalled())
	if err != nil {
		return fmt.Errorf("the called number %w", err)
	}
	p.calling, err = parseNumbers(in.GetCalling())
	if err != nil {
		return fmt.Errorf("the calling number %w", err)
	}
	return nil
}

func (p *plan) readStages(in *biccv1.LoadPlan) error {
	if n := len(in.GetStages()); n == 0 || n > maxStages {
		return fmt.Errorf("a plan has 1 to %d stages", maxStages)
	}
	var seconds, calls float64
	for i, given := range in.GetStages() {
		s := stage{from: given.GetRate(), to: given.GetRate(), seconds: given.GetDuration().AsDuration().Seconds()}
		if given.EndRate != nil {
			s.to = given.GetEndRate()
		}
		openEnded := given.GetDuration() == nil && i == len(in.GetStages())-1
		endsByCount := openEnded && p.calls > 0
		switch {
		case !within(s.from, 0, MaxRate) || !within(s.to, 0, MaxRate):
			return fmt.Errorf("a rate is from 0 to %d calls a second", MaxRate)
		case endsByCount && s.from == s.to:
			s.seconds = max(0, MaxDuration.Seconds()-seconds)
		case s.seconds <= 0:
			return errors.New("a stage needs a duration above zero; only a last, constant one may go on until a number of calls is reached")
		}
		p.stages, seconds, calls = append(p.stages, s), seconds+s.seconds, calls+s.calls()
	}
	switch {
	case seconds > MaxDuration.Seconds():
		return fmt.Errorf("a run lasts at most %.0f days", MaxDuration.Hours()/24)
	case calls == 0:
		return errors.New("the rate is zero throughout, so no call would be placed")
	}
	return nil
}

// within is false for NaN.
func within(x, low, high float64) bool { return x >= low && x <= high }

func (p *plan) readMixes(in *biccv1.LoadPlan) (err error) {
	if max(len(in.GetOffers()), len(in.GetSetups())) > maxMix {
		return fmt.Errorf("a mix has at most %d entries", maxMix)
	}
	for _, offer := range in.GetOffers() {
		list, err := codec.ParseList(strings.Join(offer.GetCodecs(), ","))
		if err != nil {
			return err
		}
		if len(list) == 0 || len(list) > maxCodecs {
			return fmt.Errorf("a codec list holds 1 to %d codecs", maxCodecs)
		}
		p.offers.add(list, offer.GetWeight())
	}
	for _, setup := range in.GetSetups() {
		name, err := setting.Choose("set-up", setup.GetSetup(), apiconv.Setups)
		if err != nil {
			return err
		}
		p.setups.add(provision.Setup(name), setup.GetWeight())
	}
	p.expect, err = codec.ParseList(strings.Join(in.GetExpect(), ","))
	if len(p.expect) > maxCodecs {
		return fmt.Errorf("at most %d codecs can be expected", maxCodecs)
	}
	return err
}

func (p *plan) readWords(in *biccv1.LoadPlan) (err error) {
	media, err := setting.Choose("media", cmp.Or(in.GetMedia(), string(provision.MediaNone)), apiconv.Sounds)
	if err != nil {
		return err
	}
	p.media = provision.LineMedia(media)
	p.changeBy, err = setting.Choose("way of changing", cmp.Or(in.GetChangeBy(), byModifying), ChangeWays)
	return err
}

func (p *plan) checkRanges(*biccv1.LoadPlan) error {
	switch {
	case p.hold < 0 || p.maxHold > MaxDuration:
		return fmt.Errorf("a hold time is from 0 to %.0f days", MaxDuration.Hours()/24)
	case p.maxHold < p.hold:
		return errors.New("the longest hold time is below the shortest")
	case !within(p.changeShare, 0, 1):
		return errors.New("the share of calls that change their codec is from 0 to 100%")
	case p.giveUp < 0 || p.giveUp > maxGiveUp:
		return fmt.Errorf("the time after which to give up is from 0 to %v", setting.FormatDuration(maxGiveUp))
	case p.maxActive > MaxActive:
		return fmt.Errorf("at most %d calls can be up at once", MaxActive)
	}
	return nil
}

// mix draws its items by weight. An empty one gives the zero value.
type mix[T any] struct {
	items []T
	// bounds are the running totals of the weights.
	bounds []uint64
	total  uint64
}

func (m *mix[T]) add(item T, weight uint32) {
	m.total += uint64(max(weight, 1))
	m.items, m.bounds = append(m.items, item), append(m.bounds, m.total)
}

func (m *mix[T]) draw(r *rand.Rand) (none T) {
	if len(m.items) == 0 {
		return none
	}
	i, _ := slices.BinarySearch(m.bounds, 1+r.Uint64N(m.total))
	return m.items[i]
}
