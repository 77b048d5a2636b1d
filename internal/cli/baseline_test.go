package cli

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/bicc-isn/bicc-isn/internal/lab/bench"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/replay"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/report"
	"github.com/bicc-isn/bicc-isn/internal/node/buildinfo"
	"github.com/bicc-isn/bicc-isn/internal/testing/compat"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func TestBaselineOfCommands(t *testing.T) {
	compat.Check(t, "commands", commandFacts(newRoot()))
}

func commandFacts(cmd *cobra.Command) []string {
	if cmd.Hidden {
		return nil
	}
	path := cmd.CommandPath()
	facts := []string{path}
	for _, alias := range cmd.Aliases {
		facts = append(facts, path+" is also "+alias)
	}
	describe := func(f *pflag.Flag) {
		if f.Hidden {
			return
		}
		facts = append(facts, fmt.Sprintf("%s --%s %s default %q", path, f.Name, f.Value.Type(), f.DefValue))
		if f.Shorthand != "" {
			facts = append(facts, fmt.Sprintf("%s --%s is also -%s", path, f.Name, f.Shorthand))
		}
	}
	cmd.LocalFlags().VisitAll(describe)
	cmd.InheritedFlags().VisitAll(describe)
	for _, sub := range cmd.Commands() {
		facts = append(facts, commandFacts(sub)...)
	}
	return facts
}

// The other commands print messages of the API, a configuration or call records,
// which have baselines of their own.
func TestBaselineOfJSON(t *testing.T) {
	var facts []string
	for command, value := range map[string]any{
		"bench":                             &bench.Result{},
		"decode --ladder":                   &capturedCall{},
		"load":                              &load.Result{},
		"run":                               &started{},
		"scenario from-pcap --list (calls)": &replay.Call{},
		"scenario run":                      &report.Document{},
		"version":                           &buildinfo.Info{},
	} {
		populate(reflect.ValueOf(value))
		text, err := json.Marshal(value)
		if err != nil {
			t.Fatal(err)
		}
		facts = append(facts, compat.Fields(t, command, text)...)
	}
	for _, message := range messagesWithEveryName(t) {
		_, stdout, _ := executeWithInput(t, message, "decode", "--json")
		facts = append(facts, compat.Fields(t, "decode", []byte(stdout))...)
	}
	compat.Check(t, "json", facts)
}

// messagesWithEveryName returns the test vectors, and an ANM with each parameter code in a few lengths.
func messagesWithEveryName(t *testing.T) (messages []string) {
	for _, vector := range testpeer.Vectors(t) {
		messages = append(messages, hex.EncodeToString(vector))
	}
	for code := isup.Code(1); code != 0; code++ {
		for _, size := range []int{1, 2, 4} {
			if code.Known() {
				messages = append(messages, fmt.Sprintf("01000000 09 01 %02x %02x %s 00", uint8(code), size, strings.Repeat("81", size)))
			}
		}
	}
	return messages
}

// populate gives every list, map and pointer an element, so that JSON shows its fields.
func populate(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		populate(v.Elem())
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		populate(v.Index(0))
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.Zero(v.Type().Key()), reflect.Zero(v.Type().Elem()))
	case reflect.Struct:
		for field, value := range v.Fields() {
			if value.CanSet() && field.Tag.Get("json") != "-" {
				populate(value)
			}
		}
	}
}
