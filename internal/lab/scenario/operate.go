package scenario

import (
	"context"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Operation makes the device do what no message can ask of it, such as to block
// a CIC. It gets the leg's variables and those of its step.
type Operation func(context.Context, Variables) error

// operate checks a step that needs the device's operator. No other case may
// run beside it, since what the device does is not bound to the case's CICs.
func (c *compiler) operate(s *Step, keys *stepKeys) (err error) {
	s.Value, c.Alone = featureName(keys.Operate), true
	if c.profile.Command(s.Value) == "" && c.profile.Operations[s.Value] == nil {
		return &Error{File: c.File, Line: s.Line, Lacks: "commands." + s.Value,
			Text: "operate: the profile has no command " + setting.Quote(s.Value) + "; add it under commands"}
	}
	s.With, err = c.variables(keys.With)
	return err
}

// OperateCall is the operation by which the device calls the player.
const OperateCall = "call"

// Command returns the shell's line for an operation, or "".
func (p *Profile) Command(operation string) string {
	if line := p.Commands.Key(operation); line != nil {
		return line.Value
	}
	return ""
}
