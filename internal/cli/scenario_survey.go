package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/suite"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/survey"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
	"github.com/bicc-isn/bicc-isn/internal/model/lending"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

type surveyOptions struct {
	device deviceOptions
	output string
}

func scenarioProfileCommand() *cobra.Command {
	var o surveyOptions
	cmd := &cobra.Command{
		Use:   "profile [NUMBER]...",
		Short: "Ask a device what it does, and draft its profile",
		Long: `Profile calls each NUMBER to see what the device does with it, offers codecs, and
plays one case of the suite for each feature. It writes a profile for "scenario suite".
Without numbers it calls those of this program's labs, ` + fmt.Sprint(survey.UsualNumbers) + "." + deviceHelp,
		Example: `  bicc-isn scenario profile 4930100 4930101 4930199 --connect 127.0.0.1:2905 --cics 1-100 -o msc.yaml
  bicc-isn scenario suite --profile msc.yaml`,
		RunE: o.run,
	}
	o.device.addFlags(cmd)
	cmd.Flags().StringVarP(&o.output, "output", "o", "", "write to this `FILE` in place of standard output")
	return cmd
}

func (o *surveyOptions) run(cmd *cobra.Command, numbers []string) error {
	if len(numbers) == 0 {
		numbers = survey.UsualNumbers
	}
	if err := errors.Join(checkSurveyed(numbers), checkWritable("--output", o.output)); err != nil {
		return usage(err)
	}
	cases, err := suite.Scenarios()
	if err != nil {
		return err
	}
	if len(o.device.borrow.numbers) == 0 && o.device.borrow.isAsked() {
		o.device.borrow.numbers = numbers[:min(len(numbers), lending.MaxNumbers)]
	}
	devices, err := o.device.resolve(cmd, nil)
	if err != nil {
		return err
	}
	defer devices.stop()
	profile := devices.profiles[0]
	if len(devices.builtIns) > 0 || !profile.HasTrunk() {
		return usagef("name the device's BICC or ISUP trunk with --connect, --listen, --admin, --config or --profile")
	}
	p, err := devices.playerOptions().Connect(cmd.Context(), profile)
	if err != nil {
		return err
	}
	defer p.Close()
	text, err := survey.Draft(cmd.Context(), survey.Options{
		Profile: profile, Player: p, Numbers: numbers, Cases: cases,
		Report: func(finding string) { fmt.Fprintln(cmd.ErrOrStderr(), escape.ForTerminal(finding)) },
	})
	if err != nil {
		return err
	}
	if o.output != "" {
		return os.WriteFile(o.output, text, 0o644)
	}
	_, err = cmd.OutOrStdout().Write(text)
	return err
}

func checkSurveyed(numbers []string) error {
	if len(numbers) > survey.MaxNumbers {
		return fmt.Errorf("at most %d numbers are tried", survey.MaxNumbers)
	}
	for _, number := range numbers {
		if number == "" || !isup.ValidDigits(number) {
			return fmt.Errorf("the number %s may hold only digits, without spaces or +", setting.Quote(number))
		}
	}
	return nil
}
