package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/load/report"
	"github.com/bicc-isn/bicc-isn/internal/node/buildinfo"
)

// verdictFlags say how a load is judged and reported.
type verdictFlags struct {
	thresholds      load.Thresholds
	maxFailed, page string
	quiet           bool
}

func (l *verdictFlags) addVerdictFlags(flags *pflag.FlagSet) {
	flags.StringVar(&l.maxFailed, "max-failed", "0", "fail if more calls than this `COUNT` or percentage fail or are faulty")
	flags.DurationVar(&l.thresholds.MaxP99, "max-p99", 0, "fail if the 99th percentile of the set-up time is above this")
	flags.Float64Var(&l.thresholds.MinRate, "min-rate", 0, "fail if fewer `CALLS` than this are answered a second")
	flags.StringVar(&l.page, "html", "", "also write the report, with plots, to this `FILE`")
	flags.BoolVarP(&l.quiet, "quiet", "q", false, "show no progress")
}

// judge prints the result and writes its page. Its error says whether the run passed.
func (l *verdictFlags) judge(cmd *cobra.Command, args []string, result *load.Result, asJSON bool) (err error) {
	result.Judge(l.thresholds)
	if asJSON {
		err = printJSON(cmd.OutOrStdout(), result)
	} else {
		report.Text(cmd.OutOrStdout(), result)
	}
	return failUnless(result.Passed, errors.Join(err, l.writePage(cmd, args, result)))
}

func (l *verdictFlags) readThresholds() (err error) {
	t := &l.thresholds
	if t.MaxP99 < 0 || !(t.MinRate >= 0) {
		return errors.New("--max-p99 and --min-rate must not be negative")
	}
	if strings.HasSuffix(l.maxFailed, "%") {
		t.MaxBadShare, err = parseShare("max-failed", l.maxFailed)
		return err
	}
	t.MaxBad, err = parseCount(l.maxFailed)
	if err != nil {
		return fmt.Errorf("--max-failed: %q is neither a count nor a percentage, such as 10 or 0.1%%", l.maxFailed)
	}
	return nil
}

func (l *verdictFlags) writePage(cmd *cobra.Command, args []string, result *load.Result) error {
	if l.page == "" {
		return nil
	}
	file, err := os.Create(l.page)
	if err != nil {
		return err
	}
	return errors.Join(report.HTML(file, result, commandLine(cmd, args), buildinfo.Read().Version), file.Close())
}

// checkWritable finds a wrong path before a long run does. It leaves an earlier report as it is.
func checkWritable(flag, path string) error {
	if path == "" {
		return nil
	}
	_, missing := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	if missing != nil {
		defer os.Remove(path)
	}
	return file.Close()
}

// commandLine repeats a command's own flags, which leaves out those that name credentials.
func commandLine(cmd *cobra.Command, args []string) string {
	words := append([]string{cmd.CommandPath()}, args...)
	cmd.Flags().Visit(func(f *pflag.Flag) {
		values := []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			switch {
			case cmd.PersistentFlags().Lookup(f.Name) != nil:
			case f.Value.Type() == "bool" && value == "true":
				words = append(words, "--"+f.Name)
			default:
				words = append(words, "--"+f.Name+"="+value)
			}
		}
	})
	return strings.Join(words, " ")
}
