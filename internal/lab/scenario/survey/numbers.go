package survey

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// findNumbers tries the set-ups and the laws of G.711 until some number takes a call.
func (s *survey) findNumbers(ctx context.Context) error {
	trunk := &s.Profile.Trunk
	setups := []provision.Setup{trunk.Setup}
	if trunk.Protocol == provision.ProtocolBICC {
		others := []provision.Setup{provision.DelayedForward, provision.FastForward, provision.FastBackward, provision.DelayedBackward}
		setups = append(setups, slices.DeleteFunc(others, func(other provision.Setup) bool { return other == trunk.Setup })...)
	}
	var first []string
	for _, codecs := range []codec.List{trunk.Codecs, {codec.PCMU}} {
		for _, trunk.Setup = range setups {
			trunk.Codecs = codecs
			findings, isReached := s.callEach(ctx)
			if isReached {
				for _, finding := range findings {
					s.Report(finding)
				}
				return nil
			}
			if first == nil {
				first = findings
			}
		}
	}
	return cmp.Or(context.Cause(ctx), fmt.Errorf("no number took a call, so name some that the device answers:\n%s", strings.Join(first, "\n")))
}

func (s *survey) callEach(ctx context.Context) (findings []string, isReached bool) {
	const firstCaller = 5550100
	sets := make([]scenario.Variables, len(s.Numbers))
	for i, number := range s.Numbers {
		sets[i] = scenario.Variables{
			"number": number, "calling": strconv.Itoa(firstCaller + i), // by which a call that comes back is told from the others
			"patience": setting.FormatDuration(s.Profile.Timeout), "sip": strconv.FormatBool(s.Profile.SIP != nil),
		}
	}
	found := scenario.Numbers{Calling: strconv.Itoa(firstCaller)}
	for i, result := range s.askEach(ctx, "number", sets) {
		findings = append(findings, s.Numbers[i]+" "+s.classify(ctx, &found, s.Numbers[i], result))
	}
	found.Answer = cmp.Or(found.Answer, found.Echo)
	isReached = found.Answer+found.Ring+found.Hangup+found.Loop+found.ToSIP != ""
	if isReached {
		s.findWayToTrunk(ctx, &found)
		s.keepGiven(found)
	}
	return findings, isReached
}

// classify gives a number the role that its call has shown, if that is still free, and says what it does.
func (s *survey) classify(ctx context.Context, found *scenario.Numbers, number string, r scenario.Result) string {
	const busy, unallocated, noRoute = "17", "1", "3"
	take := func(role *string, does string) string {
		*role = cmp.Or(*role, number)
		return does
	}
	switch refusal := r.Saved["refusal"]; {
	case r.Status != scenario.Passed:
		return "fails: " + r.Reason
	case len(r.CallIDs) > 0:
		s.learnFromInvite(number, r.Saved)
		return take(&found.ToSIP, "comes back in SIP")
	case r.Saved["returned"] != "":
		return take(&found.Loop, "comes back on the trunk")
	case refusal == busy:
		return take(&found.Busy, "is busy")
	case refusal == unallocated || refusal == noRoute:
		return take(&found.Unallocated, "leads nowhere")
	case refusal != "":
		return "is refused with cause " + refusal
	case r.Answered.IsZero():
		return take(&found.Ring, "is not answered")
	case r.Saved["hung_up"] != "":
		return take(&found.Hangup, "answers and hangs up")
	}
	set := scenario.Variables{"number": number}
	heard := s.ask(ctx, "audio", set).Status == scenario.Passed
	if s.ask(ctx, "echo", set).Status == scenario.Passed {
		return take(&found.Echo, "answers and echoes")
	}
	if heard {
		found.Answer = number
		return "answers and sends audio"
	}
	return take(&found.Answer, "answers")
}

// learnFromInvite takes the country code from what the device has made of a national number (Q.1912.5 §7).
func (s *survey) learnFromInvite(number string, saved scenario.Variables) {
	const longestCode = 3
	international, isGlobal := strings.CutPrefix(saved["returned"], "+")
	if code, fits := strings.CutSuffix(international, number); isGlobal && fits && len(code) <= longestCode {
		s.Profile.CountryCode = cmp.Or(s.Profile.CountryCode, code)
	}
	if saved["body"] != scenario.ValueOf(nil) {
		s.Profile.SIP.Profile = provision.ProfileC
	}
}

func (s *survey) findWayToTrunk(ctx context.Context, found *scenario.Numbers) {
	if s.Profile.SIP == nil {
		return
	}
	for _, number := range slices.Concat([]string{found.Loop}, s.Numbers) {
		hasOtherRole := slices.Contains([]string{"", found.Answer, found.Echo, found.Ring, found.Hangup, found.Busy, found.ToSIP}, number)
		if !hasOtherRole && s.ask(ctx, "from-sip", scenario.Variables{"number": number}).Status == scenario.Passed {
			found.ToTrunk = number
			return
		}
	}
}

// keepGiven leaves the profile the numbers that it came with.
func (s *survey) keepGiven(found scenario.Numbers) {
	n := &s.Profile.Numbers
	for given, number := range map[*string]string{
		&n.Answer: found.Answer, &n.Echo: found.Echo, &n.Ring: found.Ring, &n.Hangup: found.Hangup, &n.Busy: found.Busy,
		&n.Unallocated: found.Unallocated, &n.Loop: found.Loop, &n.ToSIP: found.ToSIP, &n.ToTrunk: found.ToTrunk, &n.Calling: found.Calling,
	} {
		*given = cmp.Or(*given, number)
	}
}
