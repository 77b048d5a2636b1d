package cli

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/suite"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

// operations returns what a scenario can make a built-in node do. A plan needs
// them before the node starts, so each looks for the node when it is used.
func (d *devices) operations(b suite.BuiltIn) map[string]scenario.Operation {
	all := map[string]scenario.Operation{}
	for name, act := range operatorActs {
		all[name] = func(ctx context.Context, given scenario.Variables) error {
			d.mu.Lock()
			n := d.nodes[b.Profile]
			d.mu.Unlock()
			return n.Do(ctx, func(l *node.Loop) error { return act(operator{l.CSF, b.Node.Trunks[0].Name, given}) })
		}
	}
	return all
}

// operator carries out one step. It waits for no outcome, which the scenario checks.
type operator struct {
	csf   *csf.Node
	trunk string
	given scenario.Variables
}

var operatorActs = map[string]func(operator) error{
	"block":              func(o operator) error { return o.supervise(csf.BlockCICs) },
	"unblock":            func(o operator) error { return o.supervise(csf.UnblockCICs) },
	"hardware-block":     func(o operator) error { return o.supervise(csf.HardwareBlockCICs) },
	"hardware-unblock":   func(o operator) error { return o.supervise(csf.HardwareUnblockCICs) },
	"reset":              func(o operator) error { return o.supervise(csf.ResetCICs) },
	scenario.OperateCall: func(o operator) error { return o.call(nil) },
	"call-on-cic":        operator.callOnCIC,
	"modify-codec":       operator.modifyCodec,
	"negotiate-codec":    operator.negotiateCodec,
	"test-user-part":     func(o operator) error { return o.csf.TestUserPart(o.trunk, "a scenario asked for the test") },
}

func (o operator) number(name string) (uint32, error) {
	n, err := strconv.ParseUint(o.given[name], 10, 32)
	if err != nil {
		return 0, fmt.Errorf("it needs a number in $%s", name)
	}
	return uint32(n), nil
}

// supervise acts on $count CICs from $cic on, or on that one.
func (o operator) supervise(action csf.CICAction) error {
	first, err := o.number("cic")
	count := uint32(1)
	if err == nil && o.given["count"] != "" {
		count, err = o.number("count")
	}
	if err != nil {
		return err
	}
	return o.csf.Supervise(o.trunk, action, provision.CICs{{First: first, Last: first + count - 1}})
}

func (o operator) call(cic *uint32) error {
	const playersNumber = "2001"
	_, err := o.csf.Place(&csf.Placement{Called: playersNumber, Trunk: o.trunk, CIC: cic, UntilReleased: true})
	return err
}

func (o operator) callOnCIC() error {
	cic, err := o.number("cic")
	if err != nil {
		return err
	}
	return o.call(&cic)
}

func (o operator) modifyCodec() error {
	selected, err := codec.Parse(o.given["codec"])
	if err != nil {
		return fmt.Errorf("$codec: %w", err)
	}
	return o.changeCodec(csf.CodecChange{Codec: selected})
}

func (o operator) negotiateCodec() error {
	change := csf.CodecChange{Negotiate: true}
	for name := range strings.SplitSeq(o.given["codecs"], ",") {
		offered, err := codec.Parse(name)
		if err != nil {
			return fmt.Errorf("$codecs: %w", err)
		}
		change.Codecs = append(change.Codecs, offered)
	}
	return o.changeCodec(change)
}

// changeCodec acts on the call that holds $cic.
func (o operator) changeCodec(change csf.CodecChange) error {
	cic, err := o.number("cic")
	if err != nil {
		return err
	}
	var found callinfo.Circuit
	if err := o.csf.CICs(o.trunk, cic, func(c callinfo.Circuit) bool { found = c; return false }); err != nil {
		return err
	}
	if found.CIC != cic || found.Call == 0 {
		return fmt.Errorf("CIC %d has no call", cic)
	}
	return o.csf.ChangeCodec(found.Call, change)
}
