package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
)

// defaultLoadTime bounds a run that is given neither a number of calls nor a duration.
const defaultLoadTime = 10 * time.Second

// planFlags are the flags that make a LoadPlan.
type planFlags struct {
	rate, hold, change, changeBy, media, from string
	calls, seed                               uint64
	duration, giveUp                          time.Duration
	poisson                                   bool
	offers, setups, expect                    []string
	maxActive                                 uint32
	shape                                     shapeFlags
	table                                     string
}

// addArrivals adds the flags that say when calls start.
func (f *planFlags) addArrivals(flags *pflag.FlagSet) {
	flags.StringVar(&f.rate, "rate", "10", "`CALLS` a second: constant (100), a ramp (10-500), or steps (50,100,200), each with its own time if you like (10-500:1m,500:1h)")
	flags.Uint64Var(&f.calls, "calls", 0, "stop after this `NUMBER` of calls")
	flags.DurationVar(&f.duration, "duration", 0, "for how long to place calls, shared evenly by the steps without a time (default 10s, unless --calls is given)")
	flags.BoolVar(&f.poisson, "poisson", false, "space the calls at random in place of evenly")
}

func (f *planFlags) addTo(flags *pflag.FlagSet) {
	f.addArrivals(flags)
	flags.StringVar(&f.hold, "hold", "0s", "the `TIME` from the answer to hanging up, or a range such as 1s-3s")
	flags.StringVar(&f.from, "from", "", "the calling `NUMBER`, or a range")
	flags.StringVar(&f.table, "csv", "", "take each call's numbers and fields from a row of this `FILE`, in turn")
	flags.StringArrayVar(&f.offers, "codecs", nil, "a `LIST` to offer, such as AMR,PCMA; repeat it for a mix, with weights as in 3:AMR,PCMA (default: the trunk's)")
	flags.StringSliceVar(&f.setups, "setup", nil, "the bearer `SETUP`, or a mix such as 4:delayed-forward,1:fast-forward (default: the trunk's)")
	flags.StringSliceVar(&f.expect, "expect", nil, "the `CODECS` that the far end supports: each call must select the first of its offer among them")
	flags.StringVar(&f.change, "change", "0%", "the `SHARE` of calls that change their codec half way through")
	flags.StringVar(&f.changeBy, "change-by", "modify", "the `WAY` they do so: modify, negotiate or both")
	flags.StringVar(&f.media, "media", "none", "the `SOUND` to send: none, tone, echo or silence")
	flags.DurationVar(&f.giveUp, "give-up", 10*time.Second, "how long to wait for an answer, a codec change or an RLC")
	flags.Uint32Var(&f.maxActive, "max-active", 0, "let further calls wait while this `NUMBER` are up on a node")
	flags.Uint64Var(&f.seed, "seed", 0, "repeat the random choices of the run with this `SEED`")
}

func (f *planFlags) plan(called string, cmd *cobra.Command) (*biccv1.LoadPlan, error) {
	flags := cmd.Flags()
	p := &biccv1.LoadPlan{
		Called: called, Calling: f.from, Calls: f.calls, Poisson: f.poisson, Expect: f.expect, ChangeBy: f.changeBy,
		Media: f.media, GiveUp: durationpb.New(f.giveUp), MaxActive: f.maxActive, Seed: f.seed,
		Set: f.shape.set, Trunk: f.shape.trunk, Cic: f.shape.chosenCIC(cmd),
	}
	switch {
	case flags.Changed("calls") && f.calls == 0:
		return nil, errors.New("--calls must be at least 1")
	case flags.Changed("duration") && f.duration <= 0, f.giveUp <= 0:
		return nil, errors.New("--duration and --give-up must be above zero")
	case !flags.Changed("seed"):
		p.Seed = uint64(rand.Uint32())
	}
	for _, read := range []func(*biccv1.LoadPlan) error{f.readRate, f.readHold, f.readMixes, f.readTable, load.Check} {
		if err := read(p); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (f *planFlags) readTable(p *biccv1.LoadPlan) error {
	if f.table == "" {
		return nil
	}
	return readRows(f.table, p)
}

func (f *planFlags) readRate(p *biccv1.LoadPlan) error {
	var untimed []*biccv1.LoadStage
	left := f.duration
	for text := range strings.SplitSeq(f.rate, ",") {
		stage, err := parseStage(strings.TrimSpace(text))
		if err != nil {
			return fmt.Errorf("--rate: %q is not a rate such as 100, a ramp such as 10-500, or one of them with a time such as 100:30s", text)
		}
		p.Stages, left = append(p.Stages, stage), left-stage.GetDuration().AsDuration()
		if stage.Duration == nil {
			untimed = append(untimed, stage)
		}
	}
	switch {
	case f.duration > 0 && (len(untimed) > 0 && left <= 0 || len(untimed) == 0 && left != 0):
		return errors.New("--duration does not fit the times that --rate gives; leave it out, or make it the length of the whole run")
	case f.duration > 0:
	case f.calls == 0:
		left = defaultLoadTime
	case len(untimed) == 1 && untimed[0].EndRate == nil && untimed[0] == p.Stages[len(p.Stages)-1]:
		return nil // it goes on until the calls are placed
	default:
		left = timeForCalls(p, untimed)
	}
	for _, stage := range untimed {
		stage.Duration = durationpb.New(left / time.Duration(len(untimed)))
	}
	return nil
}

// timeForCalls returns how long the stages without a time must last together for the plan to reach its number of calls.
func timeForCalls(p *biccv1.LoadPlan, untimed []*biccv1.LoadStage) time.Duration {
	mean := func(s *biccv1.LoadStage) float64 { return (s.GetRate() + *cmp.Or(s.EndRate, &s.Rate)) / 2 }
	calls, rate := float64(p.GetCalls()), 0.0
	for _, s := range p.GetStages() {
		calls -= mean(s) * s.GetDuration().AsDuration().Seconds()
	}
	for _, s := range untimed {
		rate += mean(s) / float64(len(untimed))
	}
	if rate <= 0 || calls <= 0 {
		return defaultLoadTime
	}
	return time.Duration(min(calls/rate, 2*load.MaxDuration.Seconds()) * float64(time.Second))
}

func parseStage(text string) (stage *biccv1.LoadStage, err error) {
	rates, length, timed := strings.Cut(text, ":")
	from, to, ramps := strings.Cut(rates, "-")
	stage = &biccv1.LoadStage{}
	stage.Rate, err = strconv.ParseFloat(from, 64)
	if err == nil && ramps {
		stage.EndRate = new(0.0)
		*stage.EndRate, err = strconv.ParseFloat(to, 64)
	}
	if err == nil && timed {
		var d time.Duration
		d, err = time.ParseDuration(length)
		stage.Duration = durationpb.New(d)
	}
	return stage, err
}

func (f *planFlags) readHold(p *biccv1.LoadPlan) (err error) {
	low, high, isRange := strings.Cut(f.hold, "-")
	if !isRange {
		high = low
	}
	shortest, errLow := time.ParseDuration(low)
	longest, errHigh := time.ParseDuration(high)
	if errLow != nil || errHigh != nil {
		return fmt.Errorf("--hold: %q is neither a time such as 500ms nor a range such as 1s-3s", f.hold)
	}
	p.Hold, p.MaxHold = durationpb.New(shortest), durationpb.New(longest)
	p.ChangeShare, err = parseShare("change", f.change)
	return err
}

func (f *planFlags) readMixes(p *biccv1.LoadPlan) error {
	for _, text := range f.offers {
		weight, list, err := cutWeight("codecs", text)
		if err != nil {
			return err
		}
		p.Offers = append(p.Offers, &biccv1.LoadOffer{Codecs: strings.Split(list, ","), Weight: weight})
	}
	for _, text := range f.setups {
		weight, setup, err := cutWeight("setup", text)
		if err != nil {
			return err
		}
		p.Setups = append(p.Setups, &biccv1.LoadSetup{Setup: setup, Weight: weight})
	}
	return nil
}

func cutWeight(flag, text string) (weight uint32, rest string, err error) {
	before, rest, weighted := strings.Cut(text, ":")
	if !weighted {
		return 1, text, nil
	}
	n, err := strconv.ParseUint(strings.TrimSpace(before), 10, 32)
	if err != nil || n == 0 {
		return 0, "", fmt.Errorf("--%s: %q must begin with its weight, a whole number from 1 up, or have no colon", flag, text)
	}
	return uint32(n), rest, nil
}

func parseCount(text string) (uint64, error) { return strconv.ParseUint(text, 10, 64) }

// parseShare reads 25% or 0.25.
func parseShare(flag, text string) (float64, error) {
	number, percent := strings.CutSuffix(text, "%")
	share, err := strconv.ParseFloat(number, 64)
	if percent {
		share /= 100
	}
	if err != nil || !(share >= 0 && share <= 1) {
		return 0, fmt.Errorf("--%s: %q is not a share from 0%% to 100%%", flag, text)
	}
	return share, nil
}
