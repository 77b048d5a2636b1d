package compat

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/internal/node/metrics"
	"github.com/bicc-isn/bicc-isn/internal/node/record"
)

func TestAdditionsPassAndLossesFail(t *testing.T) {
	baseline := "call .cause number\ncall .codec string\ncall .legs[].up bool\n"
	for text, want := range map[string][]string{
		`{"cause": 16, "codec": "AMR", "legs": [{"up": true}], "new": 1}`: nil,
		`{"cause": 16, "legs": [{"up": true}]}`:                           {"call .codec string"},
		`{"cause": "16", "codec": "AMR", "legs": {"up": true}}`:           {"call .cause number", "call .legs[].up bool"},
	} {
		facts := Fields(t, "call", []byte(text))
		slices.Sort(facts)
		if got := broken(baseline, facts); !slices.Equal(got, want) {
			t.Errorf("%s breaks %q, want %q", text, got, want)
		}
	}
}

// Other tests keep the schemas in step with the code that reads the files.
func TestBaselineOfKeys(t *testing.T) {
	var facts []string
	for _, name := range []string{"configuration", "scenario", "profile"} {
		text, err := os.ReadFile("../../../docs/" + name + ".schema.json")
		if err != nil {
			t.Fatal(err)
		}
		var schema any
		if err := json.Unmarshal(text, &schema); err != nil {
			t.Fatal(err)
		}
		facts = appendKeys(facts, name+" ", schema)
	}
	Check(t, "keys", facts)
}

// appendKeys lists a schema's keys, and the types and words that each accepts.
func appendKeys(facts []string, path string, node any) []string {
	if choices, ok := node.([]any); ok {
		for _, choice := range choices {
			facts = appendKeys(facts, path, choice)
		}
	}
	schema, _ := node.(map[string]any)
	for keyword, value := range schema {
		switch keyword {
		case "properties", "definitions":
			separator := map[string]string{"properties": ".", "definitions": "#"}[keyword]
			for key, inner := range value.(map[string]any) {
				facts = appendKeys(append(facts, path+separator+key), path+separator+key, inner)
			}
		case "items":
			facts = appendKeys(facts, path+"[]", value)
		case "additionalProperties":
			facts = appendKeys(facts, path+".*", value)
		case "anyOf", "oneOf", "allOf":
			facts = appendKeys(facts, path, value)
		case "type", "enum", "const":
			values, isList := value.([]any)
			if !isList {
				values = []any{value}
			}
			for _, v := range values {
				facts = append(facts, fmt.Sprintf("%s %s %v", path, keyword, v))
			}
		}
	}
	return facts
}

// New columns go last, so each keeps its place.
func TestBaselineOfRecords(t *testing.T) {
	var facts []string
	for i, name := range record.Columns() {
		facts = append(facts, fmt.Sprintf("column %03d %s", i+1, name))
	}
	Check(t, "records", facts)
}

func TestBaselineOfMetrics(t *testing.T) {
	snapshot := &metrics.Snapshot{
		Node: "*", Tally: &metrics.Tally{}, Trunks: []callinfo.Trunk{{Name: "*", CICs: 1}}, Links: []sigtran.LinkStatus{{Name: "*"}},
	}
	page := httptest.NewRecorder()
	metrics.Handler(func(context.Context) (*metrics.Snapshot, error) { return snapshot, nil }).
		ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	text := regexp.MustCompile(`version="[^"]*"`).ReplaceAllString(page.Body.String(), `version="*"`)

	var facts []string
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); strings.HasPrefix(line, "# TYPE bicc_") {
			facts = append(facts, words[2]+" is a "+words[3])
		} else if strings.HasPrefix(line, "bicc_") {
			facts = append(facts, words[0])
		}
	}
	Check(t, "metrics", facts)
}
