package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/node/record"
)

func init() { register(recordsCommand) }

type recordsOptions struct {
	file    string
	columns []string
	filter  record.Filter
	asJSON  *bool
}

func recordsCommand() *cobra.Command {
	var o recordsOptions
	cmd := &cobra.Command{
		Use:     "records [STATE_DIR|FILE]...",
		GroupID: groupTools,
		Short:   "Export call records as CSV",
		Long: `Records prints the call records of a state directory or of files, oldest first,
as CSV, or with --json as the JSON Lines that they are. The node may be running
or stopped. Files may be gzipped, and "-" is standard input.`,
		Example: `  bicc-isn records ./state > calls.csv
  bicc-isn records -c isn-a.yaml --failed --since 1h --columns id,called,cause,reason`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.file, "config", "c", "", "read the state_dir of this configuration `FILE`")
	flags.StringSliceVar(&o.columns, "columns", nil, "the CSV's columns, by `NAMES` (default all)")
	flags.StringVar(&o.filter.Number, "number", "", "only calls whose called or calling number contains these `DIGITS`")
	flags.StringVar(&o.filter.Trunk, "trunk", "", "only calls from or to the trunk or line of this `NAME`")
	flags.BoolVar(&o.filter.Failed, "failed", false, "only calls that were not answered")
	flags.Func("since", "only calls from this `TIME` on: 2026-03-01, 2026-03-01T12:00:00Z, or 90m (ago)", momentInto(&o.filter.Since))
	flags.Func("until", "only calls before this `TIME`", momentInto(&o.filter.Until))
	o.asJSON = jsonFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("json", "columns")
	_ = cmd.RegisterFlagCompletionFunc("columns", cobra.FixedCompletions(record.Columns(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func momentInto(moment *time.Time) func(string) error {
	return func(text string) (err error) {
		for _, layout := range []string{time.RFC3339, time.DateOnly} {
			*moment, err = time.Parse(layout, text)
			if err == nil {
				return nil
			}
		}
		ago, err := setting.ParseDuration(text)
		if err != nil || ago < 0 {
			return errors.New("write a time like 2026-03-01, 2026-03-01T12:00:00Z or 90m")
		}
		*moment = time.Now().Add(-ago)
		return nil
	}
}

func (o *recordsOptions) sources(args []string) ([]string, error) {
	if o.file != "" {
		c, err := config.Load(o.file)
		if err != nil {
			return nil, err
		}
		if c.Node.StateDir == "" {
			return nil, fmt.Errorf("%s sets no node.state_dir, so its node writes no records", o.file)
		}
		args = append(args, c.Node.StateDir)
	}
	if len(args) == 0 {
		return nil, errors.New("name a state directory or a file of records, or a configuration file with -c")
	}
	return args, nil
}

func (o *recordsOptions) run(cmd *cobra.Command, args []string) error {
	sources, err := o.sources(args)
	if err != nil {
		return usage(err)
	}
	known := record.Columns()
	for _, column := range o.columns {
		if !slices.Contains(known, column) {
			return usagef("--columns: there is no column %q%s", column, cmp.Or(setting.DidYouMean(column, known), "; without --columns, the first row names them all"))
		}
	}
	if len(o.columns) == 0 {
		o.columns = known
	}
	if !*o.asJSON {
		table := record.NewCSV(cmd.OutOrStdout(), o.columns)
		return o.export(cmd, sources, table.Write, table.Flush)
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	return o.export(cmd, sources, func(r record.Record) error {
		_, err := fmt.Fprintf(out, "%s\n", r.Line)
		return err
	}, out.Flush)
}

const maxSkippedShown = 20

func (o *recordsOptions) export(cmd *cobra.Command, sources []string, write func(record.Record) error, flush func() error) (err error) {
	written, damaged := 0, 0
	reader := record.Reader{
		NeedsTime: !o.filter.Since.IsZero() || !o.filter.Until.IsZero(),
		Visit: func(r record.Record) error {
			if err := cmd.Context().Err(); err != nil || !o.filter.Matches(r) {
				return err
			}
			written++
			return write(r)
		},
		Skip: func(s record.Skipped) {
			if !s.Torn {
				damaged++
			}
			if damaged <= maxSkippedShown {
				fmt.Fprintln(cmd.ErrOrStderr(), s)
			}
		},
	}
	for i := 0; i < len(sources) && err == nil; i++ {
		if sources[i] == "-" {
			err = reader.Read("standard input", cmd.InOrStdin())
		} else {
			err = reader.ReadPath(sources[i])
		}
	}
	if err == nil || written > 0 {
		err = cmp.Or(err, flush())
	}
	if err == nil && damaged > 0 {
		return fmt.Errorf("lines that are not call records: %d", damaged)
	}
	return err
}
