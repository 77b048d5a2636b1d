package message

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// wordList names codes by position. A code without a word is "".
type wordList []string

func (l wordList) of(code uint64) string {
	if code < uint64(len(l)) {
		return l[code]
	}
	return ""
}

// find tries the exact spelling first, because it is by far the commonest.
func (l wordList) find(text string) (uint64, bool) {
	if len(l) == 0 || strings.Trim(text, "0123456789") == "" {
		return 0, false
	}
	if i := slices.Index(l, text); i >= 0 {
		return uint64(i), true
	}
	loose := hyphenate(text)
	i := slices.IndexFunc(l, func(word string) bool { return word != "" && strings.EqualFold(word, loose) })
	return uint64(i), i >= 0
}

func (l wordList) all() []string {
	return slices.DeleteFunc(slices.Clone(l), func(word string) bool { return word == "" })
}

var betweenWords = regexp.MustCompile(`[^a-z0-9*#.]+`)

func hyphenate(s string) string {
	return strings.Trim(betweenWords.ReplaceAllString(strings.ToLower(s), "-"), "-")
}

// spelled names each code of T by a function that returns "" for the unassigned.
func spelled[T ~uint8](word func(T) string) wordList {
	list := make(wordList, 256)
	for code := range list {
		list[code] = word(T(code))
	}
	return list
}

func ifKnown[T interface {
	fmt.Stringer
	Known() bool
}](code T) string {
	if code.Known() {
		return code.String()
	}
	return ""
}

// ifAssigned returns a name from package batase, which calls the other codes
// "spare" or "national use".
func ifAssigned[T fmt.Stringer](code T) string {
	if s := code.String(); !strings.HasPrefix(s, "spare") && !strings.HasPrefix(s, "national use") {
		return hyphenate(s)
	}
	return ""
}

func mediumWord(m isup.TransmissionMedium) string {
	named := wordList{
		"speech", "", "64k-unrestricted", "3.1khz-audio", "speech-or-64k", "64k-or-speech", "64k-preferred",
		"2x64k", "384k", "1536k", "1920k",
	}
	if int(m) < len(named) || m.Channels() == 0 {
		return named.of(uint64(m))
	}
	return fmt.Sprintf("%dx64k", m.Channels())
}

func wordOf[T ~uint8 | ~uint16](code T) string { return describe(reflect.ValueOf(code)).Value }

// words holds the names of each type of code. Files and programs use them, so a
// word that has been released stays.
var words = sync.OnceValue(func() map[reflect.Type]wordList {
	t := reflect.TypeOf
	return map[reflect.Type]wordList{
		t(isup.IAM):           spelled(ifKnown[isup.Type]),
		t(isup.ParamCause):    spelled(parameterName),
		t(isup.CauseValue(0)): spelled(func(c isup.CauseValue) string { return hyphenate(ifKnown(c)) }),

		t(isup.Nature(0)): {
			1: "subscriber", "unknown", "national", "international", "network-specific",
			"routing-national", "routing-network-specific", "routing-concatenated",
		},
		t(isup.Plan(0)):         {1: "e164", 3: "data", "telex", "private"},
		t(isup.Presentation(0)): {"allowed", "restricted", "not-available", "network-restricted"},
		t(isup.Screening(0)):    {"not-verified", "passed", "failed", "network"},
		t(isup.Qualifier(0)): {
			1: "additional-called", 5: "additional-connected", "additional-calling",
			"additional-original-called", "additional-redirecting", "additional-redirection",
		},

		t(isup.ContinuityCheck(0)): {"not-required", "required", "cot-expected"},
		t(isup.Continuity(0)):      {"failed", "successful"},
		t(isup.Preference(0)):      {"preferred", "not-required", "required"},
		t(isup.Charge(0)):          {"no-indication", "no-charge", "charge"},
		t(isup.CalledStatus(0)):    {"no-indication", "subscriber-free", "connect-when-free"},
		t(isup.CalledCategory(0)):  {"no-indication", "ordinary", "payphone"},
		t(isup.Category(0)): {
			"unknown", "operator-french", "operator-english", "operator-german", "operator-russian", "operator-spanish",
			10: "ordinary", "priority", "data", "test", 15: "payphone",
		},
		t(isup.Event(0)):         {1: "alerting", "progress", "in-band", "forwarded-on-busy", "forwarded-on-no-reply", "forwarded-unconditional"},
		t(isup.SuspendResume(0)): {"subscriber", "network"},
		t(isup.Location(0)): {
			"user", "private-local", "public-local", "transit", "public-remote", "private-remote",
			7: "international", 10: "beyond-interworking",
		},
		t(isup.Action(0)): {"pass-on", "release-call", "discard-message", "discard-parameter"},

		t(isup.Redirecting(0)): {
			"none", "rerouted", "rerouted-all-restricted", "diverted", "diverted-all-restricted",
			"rerouted-number-restricted", "diverted-number-restricted",
		},
		t(isup.RedirectReason(0)): {"unknown", "busy", "no-reply", "unconditional", "deflection-alerting", "deflection-immediate", "not-reachable"},
		t(isup.Notification(0)): {
			"user-suspended", "user-resumed", "bearer-change", 4: "completion-delay",
			0x42: "conference-established", "conference-disconnected", "other-party-added", "isolated", "reattached",
			"other-party-isolated", "other-party-reattached", "other-party-split", "other-party-disconnected", "conference-floating",
			0x60: "call-waiting", 0x68: "diversion-activated", "transfer-alerting", "transfer-active",
			0x79: "remote-hold", "remote-retrieval", "call-diverting",
		},

		t(isup.TransmissionMedium(0)): spelled(mediumWord),
		t(isup.Capability(0)):         {"speech", 0x08: "unrestricted", "restricted", 0x10: "3.1khz-audio", "unrestricted-tones", 0x18: "video"},
		t(isup.Rate(0)):               {"packet", 0x10: "64k", "2x64k", 0x13: "384k", 0x15: "1536k", 0x17: "1920k", "multirate"},
		t(isup.Layer1(0)):             {"none", "v110", "mu-law", "a-law", "g721", "h221"},
		t(isup.Teleservice(0)):        {1: "telephony", 4: "fax-group-3", 0x21: "fax-group-4", 0x60: "videotelephony"},

		t(isup.GroupSupervisionType(0)): {"maintenance", "hardware"},
		t(isup.CallState(0)):            {"transient", "incoming-busy", "outgoing-busy", "idle", "unequipped"},
		t(isup.Blocking(0)):             {"none", "local", "remote", "both"},

		t(apm.Context(0)): {"uceh", "pss1", 3: "charging", "gat", "bat", "euceh"},
		t(apm.Reason(0)):  {"no-information", "unidentified-context", "reassembly-error"},

		t(batase.ID(0)):                   spelled(func(id batase.ID) string { return elementNames.of(uint64(id)) }),
		t(batase.Action(0)):               spelled(ifAssigned[batase.Action]),
		t(batase.Characteristics(0)):      {"no-indication", "aal1", "aal2", "structured-aal1", "ip-rtp", "tdm"},
		t(batase.SignalType(0)):           spelled(ifAssigned[batase.SignalType]),
		t(batase.RedirectionIndicator(0)): spelled(ifAssigned[batase.RedirectionIndicator]),
		t(batase.Reason(0)):               {"no-indication", "element-not-implemented", "data-discarded"},
		t(ipbcp.Type(0)):                  {1: "Request", "Accepted", "Rejected", "Confused"},
	}
})
