package scenario

import (
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

type schema struct {
	Properties  map[string]schema
	Definitions map[string]schema
	Items       *schema
	Enum        []any
}

func readDoc(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("../../../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestSchemasAndManualHaveEveryKey(t *testing.T) {
	var file, profile schema
	for name, s := range map[string]*schema{"scenario.schema.json": &file, "profile.schema.json": &profile} {
		if err := json.Unmarshal([]byte(readDoc(t, name)), s); err != nil {
			t.Fatal(err)
		}
	}
	words := slices.Concat(Features, SIPFeatures)
	for group, s := range map[reflect.Type]schema{
		reflect.TypeFor[fileKeys](): file, reflect.TypeFor[caseKeys](): file.Definitions["case"], reflect.TypeFor[stepKeys](): file.Definitions["step"],
		reflect.TypeFor[Profile](): profile, reflect.TypeFor[Numbers](): profile.Properties["numbers"], reflect.TypeFor[SIPEnd](): profile.Properties["sip"],
	} {
		keys := slices.Sorted(slices.Values(setting.Keys(setting.Fields(group))))
		if diff := cmp.Diff(keys, slices.Sorted(maps.Keys(s.Properties))); diff != "" {
			t.Errorf("the schema of %v: %s", group, diff)
		}
		words = append(words, keys...)
	}
	if got := profile.Properties["supports"].Items.Enum; len(got) != len(Features)+len(SIPFeatures) {
		t.Errorf("the schema has the features %v", got)
	}
	words = slices.Concat(words, sipua.SentFields, sipua.ReceivedFields, sipua.ReceivedSDPFields)
	manual := readDoc(t, "scenarios.md") + readDoc(t, "suite.md") + readDoc(t, "scenario-sip.md")
	for _, word := range words {
		if !regexp.MustCompile("`(numbers.|sip.|sdp.)?" + word + "[`:.]").MatchString(manual) {
			t.Errorf("the manual lacks %s", word)
		}
	}
}

func TestManualsScenariosAreValid(t *testing.T) {
	p := testProfile(t)
	p.Numbers = Numbers{Answer: "1", Loop: "2", ToSIP: "3"}
	p.SIP, p.CountryCode = &SIPEnd{Profile: "B"}, "44"
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(readDoc(t, "scenarios.md")+readDoc(t, "scenario-sip.md"), -1)
	if len(examples) == 0 {
		t.Fatal("no examples")
	}
	for _, example := range examples {
		text := example[1]
		if !strings.HasPrefix(text, "version") {
			text = "version: 1\nsteps:\n" + text
		}
		if _, err := compile(p, text); err != nil {
			t.Errorf("%v\n%s", err, text)
		}
	}
}
