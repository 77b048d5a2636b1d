package player

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
)

// operationTimeout leaves time for a command that asks a person.
const operationTimeout = 5 * time.Minute

// operate has the device's operator act, and waits until that is done.
func (r *run) operate(ctx context.Context, s *scenario.Step) (err error) {
	lookup := r.lookup(s.Leg)
	given := scenario.Variables{"cic": lookup("cic")}
	for name, value := range s.With {
		given[name] = lookup.Text(value)
	}
	operation := r.p.profile.Operations[s.Value]
	if command := r.p.profile.Command(s.Value); command != "" {
		operation = shellCommand(command)
	}
	r.drawEvent(scenario.Device, "operator  "+s.Value)
	ctx, cancel := context.WithTimeout(ctx, operationTimeout)
	defer cancel()
	r.aside(func() { err = operation(ctx, given) })
	if err != nil {
		return fmt.Errorf("the command %s failed: %w", s.Value, err)
	}
	return nil
}

// shellCommand passes the variables in the environment, where a device's text cannot become a command.
func shellCommand(command string) scenario.Operation {
	const mostShown = 400
	return func(ctx context.Context, given scenario.Variables) error {
		shell := exec.CommandContext(ctx, "sh", "-c", command)
		shell.Env, shell.WaitDelay = os.Environ(), time.Second
		for name, value := range given {
			shell.Env = append(shell.Env, name+"="+value)
		}
		output, err := shell.CombinedOutput()
		if err != nil {
			output = bytes.TrimSpace(output[max(len(output)-mostShown, 0):])
			return fmt.Errorf("%w: %s", err, escape.ForTerminal(string(output)))
		}
		return nil
	}
}
