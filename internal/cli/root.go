// Package cli is the command line. Each command has a file of its own, which
// adds it with register.
//
// Reports go to standard output, logs and progress to standard error. The exit
// status is 0 for done, 1 if the thing failed, 2 for wrong usage or configuration.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/node/buildinfo"
)

// The groups of the help page, for a command's GroupID.
const (
	groupNode    = "node"
	groupOperate = "operate"
	groupTest    = "test"
	groupTools   = "tools"
)

var builders []func() *cobra.Command

// register adds top-level commands. Call it from init.
func register(build ...func() *cobra.Command) { builders = append(builders, build...) }

// Main runs the process's command line and returns its exit status.
func Main() int {
	ctx, stop := interruptible(context.Background())
	defer stop()
	return Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}

// Run runs a command line and returns its exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args in place of nil
	root.SetIn(stdin)
	out := &output{Writer: stdout}
	root.SetOut(out)
	root.SetErr(stderr)
	began := false
	noteBeginning(root, &began)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil && cmd.Name() != "run" { // a node outlives the reader of its first line
		began, err = true, out.err()
	}
	if err == nil {
		return exitDone
	}
	if !began {
		fmt.Fprintf(stderr, "%s: %s\n", root.Name(), strings.TrimSpace(wordUsage(cmd, err).Error()))
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	if text := strings.TrimSpace(err.Error()); text != "" {
		fmt.Fprintf(stderr, "%s: %s\n", root.Name(), text)
	}
	return statusOf(err)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "bicc-isn",
		Short: "A BICC call server for lab networks",
		Long: `bicc-isn is a BICC call server for lab networks. It runs as an interface or
transit serving node, and comes with the tools to drive, watch and load it.

Begin with "bicc-isn demo".`,
		Version:       buildinfo.Read().Version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, build := range builders {
		root.AddCommand(build())
	}
	root.AddGroup(
		&cobra.Group{ID: groupNode, Title: "Run a node:"},
		&cobra.Group{ID: groupOperate, Title: "Operate a running node:"},
		&cobra.Group{ID: groupTest, Title: "Test and measure:"},
		&cobra.Group{ID: groupTools, Title: "Tools:"},
	)
	readDecimal(root)
	root.SetHelpCommandGroupID(groupTools)
	root.SetCompletionCommandGroupID(groupTools)
	return root
}

// noteBeginning tells cobra's errors about flags and arguments, which come
// before a command begins, from the command's own.
func noteBeginning(cmd *cobra.Command, began *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*began = true
			return run(cmd, args)
		}
	} else if cmd.HasParent() && !cmd.Runnable() {
		cmd.RunE = needSubcommand
	}
	for _, sub := range cmd.Commands() {
		noteBeginning(sub, began)
	}
}
