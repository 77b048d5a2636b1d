package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

func init() { register(encodeCommand) }

type encodeOptions struct {
	isup   bool
	asJSON *bool
}

func encodeCommand() *cobra.Command {
	var o encodeOptions
	cmd := &cobra.Command{
		Use:     "encode [FIELDS|FILE]...",
		GroupID: groupTools,
		Short:   "Build BICC or ISUP messages from named fields",
		Long: `Encode is the inverse of decode. It reads what "decode --json" prints, or the
same fields as YAML (one message or a list), and prints each message as a line of
hex. Mandatory parameters and missing fields get defaults.
With no argument, or "-", it reads standard input.`,
		Example: `  bicc-isn encode '{type: REL, cic: 5, cause: 17}'
  bicc-isn encode '{type: IAM, called: 1001, bat: {action: connect-forward, codecs: [AMR, PCMA]}}'
  bicc-isn decode --json trunk.pcap | jq '.cic += 100' | bicc-isn encode`,
		RunE: o.run,
	}
	cmd.Flags().BoolVar(&o.isup, "isup", false, `build ISUP, where a message has no "protocol"`)
	o.asJSON = jsonFlag(cmd)
	return cmd
}

func (o *encodeOptions) run(cmd *cobra.Command, args []string) (err error) {
	out := bufio.NewWriter(cmd.OutOrStdout())
	read := func(r io.Reader) error {
		empty := errors.New("there is nothing to encode")
		err := message.ReadAll(r, func(f *message.Field) error {
			empty = nil
			return o.print(out, f)
		})
		return cmp.Or(err, empty)
	}
	if len(args) == 0 {
		args = []string{"-"}
	}
	for i := 0; i < len(args) && err == nil; i++ {
		switch arg := args[i]; {
		case isInputFile(arg):
			err = placed(arg, withInput(cmd, arg, out, read))
		case strings.Contains(arg, ":"):
			err = read(strings.NewReader(arg))
		default:
			err = usagef("%s is neither a file nor fields such as '{type: REL, cause: 17}'", setting.Quote(arg))
		}
	}
	return cmp.Or(err, out.Flush())
}

// placed puts a file's name, and the line if it is known, before an error.
func placed(path string, err error) error {
	if err == nil {
		return nil
	}
	if path == "-" {
		path = "standard input"
	}
	var e *message.Error
	if errors.As(err, &e) && e.Line > 0 {
		return fmt.Errorf("%s:%d: %w", path, e.Line, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

func (o *encodeOptions) print(out io.Writer, f *message.Field) error {
	v, skip := variantOf(o.isup), 0
	protocol := cmp.Or(strings.ToLower(strings.TrimSpace(f.Text("protocol"))), strings.ToLower(v.String()))
	switch protocol {
	case "bicc", "isup":
		v = variantOf(protocol == "isup")
	case "sip-i": // the body has no CIC
		v, skip = isup.ISUP, isup.ISUP.CICSize()
	case "sip":
		return nil
	default:
		return &message.Error{Line: f.Get("protocol").Line, Path: "protocol", Text: "is bicc, isup or sip-i"}
	}
	b, err := message.Encode(v, f)
	if err != nil {
		return err
	}
	b = b[min(skip, len(b)):]
	if *o.asJSON {
		_, err = fmt.Fprintf(out, "{\"protocol\":%q,\"hex\":\"%x\"}\n", protocol, b)
	} else {
		_, err = fmt.Fprintf(out, "%x\n", b)
	}
	return err
}
