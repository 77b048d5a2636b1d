package cli

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/suite"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

func init() { register(scenarioCommand) }

func scenarioCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "scenario",
		GroupID: groupTest,
		Short:   "Play a scripted BICC, ISUP or SIP peer, or run the test suite",
	}
	cmd.AddCommand(scenarioRunCommand(), scenarioSuiteCommand(), scenarioProfileCommand(), scenarioLoadCommand(), scenarioFromPcapCommand())
	return cmd
}

const deviceHelp = `

The device is named by --profile, by --config, by --admin, or by --connect, --listen
or --sip with the other flags. With none of them, the player starts a node of its own to talk to.`

func scenarioRunCommand() *cobra.Command {
	var o playOptions
	cmd := &cobra.Command{
		Use:   "run FILE...",
		Short: "Play scenario files against a device",
		Long:  "Run checks every file, plays its steps, and clears the CICs that it used." + deviceHelp,
		Example: `  bicc-isn scenario run configs/scenarios/basic-call.yaml
  bicc-isn scenario run call.yaml --connect 127.0.0.1:2905 --opc 1 --dpc 2 --cics 1-31 --set number=1001
  bicc-isn scenario run mgcf.yaml --connect 127.0.0.1:2905 --sip 127.0.0.1:5062
  bicc-isn scenario run call.yaml --admin 127.0.0.1:7001 --trunk msc
  bicc-isn scenario run call.yaml -c isn-a.yaml --pcap call.pcapng`,
		Args: argsOfUse,
		RunE: func(cmd *cobra.Command, files []string) error {
			var all []*scenario.Scenario
			for _, file := range files {
				some, err := scenario.Load(file)
				if err != nil {
					return usage(err)
				}
				all = append(all, some...)
			}
			o.ladders = o.ladders || len(all) == 1
			return o.play(cmd, all, false)
		},
	}
	o.addFlags(cmd, 1)
	cmd.Flags().BoolVar(&o.listOnly, "check", false, "check the files, and send nothing")
	return cmd
}

func scenarioSuiteCommand() *cobra.Command {
	var o playOptions
	var export string
	cmd := &cobra.Command{
		Use:   "suite [NAME]...",
		Short: "Run the built-in test suite against a device",
		Long: `Suite runs the built-in cases, or those named, where * matches anything. It skips
those that need more than the profile lists. Passing is no official certification.` + deviceHelp,
		Example: `  bicc-isn scenario suite
  bicc-isn scenario suite --profile msc.yaml --junit results.xml --pcap suite.pcapng
  bicc-isn scenario suite 'codec-*' -v`,
		RunE: func(cmd *cobra.Command, names []string) error {
			if export != "" {
				return exportSuite(export)
			}
			all, err := suite.Scenarios()
			if err != nil {
				return err
			}
			all, err = namedCases(all, names)
			if err != nil {
				return err
			}
			return o.play(cmd, all, true)
		},
	}
	o.addFlags(cmd, 8)
	cmd.Flags().BoolVar(&o.listOnly, "list", false, "list the cases with their purposes and clauses, and send nothing")
	cmd.Flags().StringVar(&export, "export", "", "write the cases and the fragments to this new `FOLDER`, to read or change")
	return cmd
}

func exportSuite(dir string) error {
	if err := os.CopyFS(dir, suite.Files()); err != nil {
		return fmt.Errorf("--export needs a new folder: %w", err)
	}
	return os.WriteFile(dir+"/fragments.txt", scenario.Library, 0o644)
}

func namedCases(all []*scenario.Scenario, patterns []string) ([]*scenario.Scenario, error) {
	var names []string
	for _, s := range all {
		names = append(names, s.Name)
	}
	for _, pattern := range patterns {
		if !slices.ContainsFunc(all, func(s *scenario.Scenario) bool { return s.Named([]string{pattern}) }) {
			return nil, usagef("no case is named %s%s; --list shows them, and a profile goes after --profile", setting.Quote(pattern), setting.DidYouMean(pattern, names))
		}
	}
	return slices.DeleteFunc(all, func(s *scenario.Scenario) bool { return len(patterns) > 0 && !s.Named(patterns) }), nil
}
