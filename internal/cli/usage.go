package cli

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// argsOfUse holds a command to the arguments that its Use names, and names the
// one that is missing. Those in brackets may be left out, and one with dots repeats.
func argsOfUse(cmd *cobra.Command, args []string) error {
	named := strings.Fields(cmd.Use)[1:]
	switch {
	case len(args) > len(named) && !strings.HasSuffix(cmd.Use, "..."):
		return unexpectedArgument(args[len(named)])
	case len(args) < len(named) && named[len(args)][0] != '[':
		return fmt.Errorf("%s is missing", strings.TrimSuffix(named[len(args)], "..."))
	}
	return nil
}

func unexpectedArgument(arg string) error {
	return fmt.Errorf("unexpected argument %s", setting.Quote(arg))
}

// needSubcommand replaces cobra's answer to a mistyped subcommand, which is help and success.
func needSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return cmd.Help()
	}
	cmd.SuggestionsMinimumDistance = 2
	hint := ""
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		hint = fmt.Sprintf(" (did you mean %q?)", near[0])
	}
	return fmt.Errorf("unknown command %q for %q%s", args[0], cmd.CommandPath(), hint)
}

var exclusiveFlags = regexp.MustCompile(`none of the others can be; \[(.*)\] were all set`)

// wordUsage replaces the errors about flags that speak of Go or name no remedy.
func wordUsage(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() == "" {
		var known []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
		return fmt.Errorf("%w%s", err, setting.DidYouMean("--"+unknown.GetSpecifiedName(), known))
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s: %w", invalid.GetFlag().Name, wordValue(invalid))
	}
	if match := exclusiveFlags.FindStringSubmatch(err.Error()); match != nil {
		return fmt.Errorf("--%s do not go together", strings.ReplaceAll(match[1], " ", " and --"))
	}
	return err
}

func wordValue(invalid *pflag.InvalidValueError) error {
	value, kind := setting.Quote(invalid.GetValue()), invalid.GetFlag().Value.Type()
	switch {
	case kind == "duration":
		d, err := setting.ParseDuration(invalid.GetValue())
		if err == nil {
			return fmt.Errorf("write %s as %s", value, setting.FormatDuration(d))
		}
		return err
	case errors.Is(invalid, strconv.ErrRange):
		return fmt.Errorf("%s is too large", value)
	case !errors.Is(invalid, strconv.ErrSyntax):
		return invalid.Unwrap()
	case kind == "bool":
		return fmt.Errorf("%s is neither true nor false", value)
	case kind == "float64":
		return fmt.Errorf("%s is not a number", value)
	case kind == "uintSlice":
		return fmt.Errorf("%s is not a list of whole numbers, such as 5,6", value)
	}
	return fmt.Errorf("%s is not a whole number, 0 or more", value)
}
