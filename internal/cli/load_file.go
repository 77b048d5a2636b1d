package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/api/bicc/v1/biccv1connect"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// planVersion is that of the plan files that this release reads.
const planVersion = "1"

// planFile sets the flags that the command line has left out. Its keys are their names.
type planFile struct {
	path   string
	cmd    *cobra.Command
	typed  []string
	number string
}

// readPlanFile returns the number that the file names, if any.
func readPlanFile(path string, cmd *cobra.Command) (number string, err error) {
	data, err := yamlfile.ReadFile(path)
	if err != nil {
		return "", err
	}
	root, err := yamlfile.Parse(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	isVersion := func(f *tree.Field) bool { return setting.Fold(f.Name) == "version" }
	at := slices.IndexFunc(root.Fields, isVersion)
	if at < 0 {
		return "", fmt.Errorf(`%s: a plan begins with "version: %s"`, path, planVersion)
	}
	if version := root.Fields[at].Value; strings.TrimSuffix(version, ".0") != planVersion {
		return "", fmt.Errorf("%s: the plan has version %s, and this release reads version %s", path, setting.Quote(version), planVersion)
	}
	f := &planFile{path: path, cmd: cmd}
	cmd.Flags().Visit(func(flag *pflag.Flag) { f.typed = append(f.typed, flag.Name) })
	for _, key := range slices.DeleteFunc(root.Fields, isVersion) {
		if err := f.take(key); err != nil {
			return "", fmt.Errorf("%s:%d: %w", path, key.Line, err)
		}
	}
	return f.number, nil
}

func (f *planFile) keys() []string {
	keys := []string{"number"}
	f.cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Name != "plan" && flag.Name != "help" && f.cmd.PersistentFlags().Lookup(flag.Name) == nil {
			keys = append(keys, setting.Fold(flag.Name))
		}
	})
	return keys
}

func (f *planFile) take(key *tree.Field) error {
	name := setting.Fold(key.Name)
	flag := strings.ReplaceAll(name, "_", "-")
	values, err := flagValues(name, key)
	switch {
	case !slices.Contains(f.keys(), name):
		return fmt.Errorf("unknown key %s%s", setting.Quote(key.Name), setting.DidYouMean(name, f.keys()))
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case slices.Contains(f.typed, flag):
		return nil
	}
	for _, value := range values {
		if (name == "csv" || name == "html") && !filepath.IsAbs(value) {
			value = filepath.Join(filepath.Dir(f.path), value)
		}
		if name == "number" {
			f.number = value
		} else if err := f.cmd.Flags().Set(flag, value); err != nil {
			return err
		}
	}
	return nil
}

// flagValues returns what a key would be on the command line, where some flags repeat.
func flagValues(name string, key *tree.Field) (values []string, err error) {
	switch {
	case key.Kind == tree.Null:
		return nil, nil
	case key.IsScalar():
		return []string{key.Value}, nil
	case name == "set" && key.Kind == tree.Group:
		return assignmentsOf("", key), nil
	case key.Kind == tree.Group:
		return nil, errors.New("takes a value or a list")
	}
	repeats := name == "set"
	for _, item := range key.Fields {
		values = append(values, joined(item))
		repeats = repeats || name == "codecs" && (!item.IsScalar() || strings.ContainsAny(item.Value, ",:"))
	}
	if repeats {
		return values, nil
	}
	return []string{strings.Join(values, ",")}, nil
}

func joined(f *tree.Field) string {
	if f.IsScalar() {
		return f.Value
	}
	return strings.Join(namesOf(f.Fields, joined), ",")
}

func assignmentsOf(prefix string, group *tree.Field) (all []string) {
	for _, f := range group.Fields {
		if f.Kind == tree.Group {
			all = append(all, assignmentsOf(prefix+f.Name+".", f)...)
		} else {
			all = append(all, prefix+f.Name+"="+joined(f))
		}
	}
	return all
}

func readRows(path string, plan *biccv1.LoadPlan) error {
	data, err := yamlfile.ReadFile(path)
	if err != nil {
		return err
	}
	if err := load.ReadCSV(data, plan); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func loadRateCommand(r *remote) *cobra.Command {
	var run uint64
	cmd := r.command("rate CALLS", "Change the rate of a load while it runs", "  bicc-isn load rate 500",
		func(ctx context.Context, in *invocation, args []string) error {
			rate, err := strconv.ParseFloat(args[0], 64)
			if err != nil {
				return usagef("%q is not a number of calls a second", args[0])
			}
			service := biccv1connect.NewLoadServiceClient(in.HTTP, in.URL, in.Options...)
			changed, err := service.SetLoadRate(ctx, &biccv1.SetLoadRateRequest{Id: run, Rate: rate})
			if err != nil {
				return err
			}
			return in.report(changed, func() { show.Line(in.out, "Load run %d now places %v calls a second.", changed.GetId(), rate) })
		})
	cmd.Flags().Uint64Var(&run, "run", 0, "the run's `ID`, if the node has several")
	return cmd
}
