package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/cli/show"
)

func init() { register(cicCommand) }

// allCICs must be spelt out, so that a forgotten argument does not reset a whole trunk.
const allCICs = "all"

func cicCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "cic",
		Aliases: []string{"cics"},
		Short:   "List, block, unblock, reset and query a trunk's CICs",
		Long: `Acts on the CICs of a BICC or ISUP trunk. CICS is a list like 1-31,33, or "all".
The peer is told as soon as it can be reached, and again until it acknowledges.`,
		Example: "  bicc-isn cic list b\n  bicc-isn cic block b 1-10\n  bicc-isn cic reset b all",
		GroupID: groupOperate,
	}
	r := newRemote(cmd)
	var hardware bool
	block := cicAction(r, "block", "Keep new calls off CICs, in both directions", "Blocked CICs",
		func(ctx context.Context, in *invocation, trunk, cics string) (proto.Message, error) {
			return in.BlockCics(ctx, &biccv1.BlockCicsRequest{Trunk: trunk, Cics: cics, Hardware: hardware})
		})
	block.Flags().BoolVar(&hardware, "hardware", false, "block for a hardware failure, which ends the CICs' calls (ISUP only)")
	unblock := cicAction(r, "unblock", "Lift this node's block of CICs", "Unblocked CICs",
		func(ctx context.Context, in *invocation, trunk, cics string) (proto.Message, error) {
			return in.UnblockCics(ctx, &biccv1.UnblockCicsRequest{Trunk: trunk, Cics: cics, Hardware: hardware})
		})
	unblock.Flags().BoolVar(&hardware, "hardware", false, "lift a block for a hardware failure (ISUP only)")
	cmd.AddCommand(cicListCommand(r), block, unblock,
		cicAction(r, "reset", "Make CICs idle at both ends, which ends their calls", "Resetting CICs",
			func(ctx context.Context, in *invocation, trunk, cics string) (proto.Message, error) {
				return in.ResetCics(ctx, &biccv1.ResetCicsRequest{Trunk: trunk, Cics: cics})
			}),
		r.command("query TRUNK CICS", "Show the peer's view of CICs, and correct what the two ends disagree on",
			"  bicc-isn cic query b 1-10,17\n  bicc-isn cic query b all", queryCICs, trunkNames, fixed(allCICs)))
	return cmd
}

func cicAction(r *remote, name, short, verb string, act func(ctx context.Context, in *invocation, trunk, cics string) (proto.Message, error)) *cobra.Command {
	return r.command(name+" TRUNK CICS", short, fmt.Sprintf("  bicc-isn cic %s b 1-10,17\n  bicc-isn cic %[1]s b all", name),
		func(ctx context.Context, in *invocation, args []string) error {
			cics, err := cicsArgument(args[1])
			if err != nil {
				return err
			}
			done, err := act(ctx, in, args[0], cics)
			if err != nil {
				return err
			}
			return in.report(done, func() { show.Line(in.out, "%s on trunk %s: %s.", verb, args[0], args[1]) })
		}, trunkNames, fixed(allCICs))
}

func cicsArgument(text string) (string, error) {
	switch text {
	case allCICs:
		return "", nil
	case "":
		return "", usagef(`CICS is empty; write a list like 1-31,33, or "all"`)
	}
	return text, nil
}

func queryCICs(ctx context.Context, in *invocation, args []string) error {
	cics, err := cicsArgument(args[1])
	if err != nil {
		return err
	}
	answer, err := in.QueryCics(ctx, &biccv1.QueryCicsRequest{Trunk: args[0], Cics: cics})
	if err != nil {
		return err
	}
	return failUnless(answer.GetUnanswered() == "", in.report(answer, func() { show.PeerCICs(in.out, answer) }))
}

func cicListCommand(r *remote) *cobra.Command {
	request := &biccv1.ListCicsRequest{PageSize: listPageSize}
	cmd := r.command("list TRUNK [CICS]", "Show the state of CICs, and why one is unusable",
		"  bicc-isn cic list b\n  bicc-isn cic list b 1-31 --skip-idle --json",
		func(ctx context.Context, in *invocation, args []string) error {
			request.Trunk = args[0]
			if len(args) > 1 && args[1] != allCICs {
				request.Cics = args[1]
			}
			list, err := allPages(func(token string) (*biccv1.ListCicsResponse, error) {
				request.PageToken = token
				return in.ListCics(ctx, request)
			}, nil)
			if err != nil {
				return err
			}
			return in.report(list, func() {
				show.CICs(in.out, list.GetCics())
				if len(list.GetCics()) == 0 {
					fmt.Fprintln(in.errOut, "No such CICs.")
				}
			})
		}, trunkNames)
	cmd.Flags().BoolVar(&request.SkipIdle, "skip-idle", false, "leave out the CICs that a call could take")
	return cmd
}
