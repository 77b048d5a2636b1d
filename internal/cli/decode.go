package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/inspect/callflow"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

func init() { register(decodeCommand) }

type decodeOptions struct {
	isup, verbose, ladder bool
	pointCodeBits         pointCodeBits
	cics                  []uint
	number                string
	asJSON                *bool
}

func decodeCommand() *cobra.Command {
	var o decodeOptions
	cmd := &cobra.Command{
		Use:     "decode [HEX|FILE]...",
		GroupID: groupTools,
		Short:   "Decode BICC, ISUP and SIP-I from hex or a capture",
		Long: `Decode shows the messages in hexadecimal text or in a pcap or pcapng capture.
Hex starts at the CIC, and may be spaced, wrapped or a dump with offsets. Files
may be gzipped. With no argument, or "-", it reads standard input.

A bad message is marked with its offset, decoding goes on, and the exit status is 1.`,
		Example: `  bicc-isn decode 05000000 0c 02 00 02 80 90
  bicc-isn decode --isup "05 00 10 00"
  bicc-isn decode --ladder --number 1001 trunk.pcapng.gz
  bicc-isn decode --json trunk.pcap | jq 'select(.type == "REL").cause'
  tcpdump -i lo -U -w - sctp | bicc-isn decode`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&o.isup, "isup", false, "hex is ISUP, with a CIC of two octets")
	flags.BoolVarP(&o.verbose, "verbose", "v", false, "show the fields of a capture's messages too")
	flags.BoolVar(&o.ladder, "ladder", false, "group messages into calls, and draw each")
	flags.UintSliceVar(&o.cics, "cic", nil, "only messages on these `CICS`")
	flags.StringVar(&o.number, "number", "", "with --ladder, only calls whose called or calling number contains these `DIGITS`")
	o.pointCodeBits.addFlag(cmd)
	o.asJSON = jsonFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("ladder", "verbose")
	return cmd
}

// pointCodeBits is the flag that the readers of captures share.
type pointCodeBits int

func (b *pointCodeBits) addFlag(cmd *cobra.Command) {
	*b = 14
	cmd.Flags().Var(b, "point-code-bits", "the `SIZE` of point codes in MTP3 labels: 14, 16 or 24")
}

func (b *pointCodeBits) Type() string   { return "int" }
func (b *pointCodeBits) String() string { return strconv.Itoa(int(*b)) }

func (b *pointCodeBits) Set(text string) error {
	n, _ := strconv.Atoi(text)
	*b = pointCodeBits(n)
	if n != 14 && n != 16 && n != 24 {
		return errors.New("give 14, 16 or 24")
	}
	return nil
}

func variantOf(isISUP bool) isup.Variant {
	if isISUP {
		return isup.ISUP
	}
	return isup.BICC
}

func (o *decodeOptions) run(cmd *cobra.Command, args []string) error {
	if o.number != "" && !o.ladder {
		return usagef("--number needs --ladder, because only an IAM has the numbers")
	}
	d := decoder{decodeOptions: o, out: bufio.NewWriter(cmd.OutOrStdout()), notes: cmd.ErrOrStderr()}
	err := d.readAll(cmd, args)
	if err = cmp.Or(err, d.out.Flush()); err != nil || d.bad == 0 {
		return err
	}
	return fmt.Errorf("malformed messages: %d of %d", d.bad, d.count)
}

// decoder prints the messages of one command line.
type decoder struct {
	*decodeOptions
	out   *bufio.Writer
	notes io.Writer

	stream     message.Stream
	calls      *callflow.Grouper
	count, bad int
	suggested  bool
}

func (d *decoder) readAll(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		args = []string{"-"}
	}
	if !slices.ContainsFunc(args, isInputFile) {
		return d.readArguments(args)
	}
	for _, path := range args {
		name := path
		if path == "-" {
			name = "standard input"
		}
		if err := withInput(cmd, path, d.out, func(r io.Reader) error { return d.read(name, r) }); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// readArguments takes long arguments as lines, and short ones as the octets of one.
func (d *decoder) readArguments(args []string) error {
	const shortestMessage = len("050000001000")
	separator := "\n"
	if slices.ContainsFunc(args, func(arg string) bool { return len(arg) < shortestMessage }) {
		separator = " "
	}
	text := strings.Join(args, separator)
	problem := ""
	totals, err := capture.Read(strings.NewReader(text), capture.Options{}, func(r *capture.Record) error {
		problem = r.Problem
		return nil
	})
	if err == nil && totals.Records == 1 && strings.HasSuffix(problem, "is not hexadecimal") {
		return usagef("%s is no file, and %s", setting.Quote(args[0]), problem)
	}
	return d.read("the hex", strings.NewReader(text))
}

func (d *decoder) read(name string, r io.Reader) error {
	d.stream, d.calls = message.Stream{}, callflow.New(d.printCall)
	totals, err := capture.Read(r, capture.Options{Variant: variantOf(d.isup), PointCodeBits: int(d.pointCodeBits)}, d.take)
	d.calls.Flush()
	if totals.Frames > 0 || len(totals.Skipped) > 0 {
		err = cmp.Or(err, d.out.Flush())
		note := fmt.Sprintf("%s: packets: %d; BICC, ISUP and SIP messages: %d", name, totals.Frames, totals.Records)
		if len(totals.Skipped) > 0 {
			note += "; skipped: " + totals.String()
		}
		fmt.Fprintln(d.notes, note)
	}
	if err == nil && totals.Records == 0 && totals.Frames == totals.Unsupported {
		return errors.New("there is nothing to decode")
	}
	return err
}

func (d *decoder) take(r *capture.Record) error {
	var m isup.Message
	_ = m.Decode(r.Variant, r.Data) // only for the CIC
	if len(d.cics) > 0 && (r.Kind != capture.Signalling || !slices.Contains(d.cics, uint(m.CIC))) {
		return nil
	}
	from, to := r.Parties()
	var f *message.Field
	switch {
	case r.Kind == capture.Damaged:
		f = message.Unreadable(r.Problem, r.Offset)
	case r.Kind == capture.SIP:
		f = message.DecodeSIP(r.Data)
	case d.showsFields(r):
		f = d.stream.Decode(from, to, r.Variant, r.Data)
	default:
		f = d.stream.Skim(from, to, r.Variant, r.Data)
	}
	d.count++
	if f.Text("error") != "" {
		d.bad++
	}
	if r.Kind == capture.Signalling && from == "" && (f.Text("error") != "" || !m.Type.Known()) {
		d.suggestVariant(r)
	}
	switch {
	case d.ladder && r.Kind == capture.Damaged:
		fmt.Fprintf(d.notes, "%s: %s\n", placeOf(r), escape.ForTerminal(r.Problem))
	case d.ladder:
		d.calls.Add(r, ladder.Arrow{At: r.Time, From: cmp.Or(from, "message"), To: to, Text: f.Text("summary")})
	case *d.asJSON:
		return d.printJSON(r, f)
	default:
		return d.printText(r, f)
	}
	return nil
}

func (d *decoder) showsFields(r *capture.Record) bool {
	return !d.ladder && (*d.asJSON || d.verbose || r.Frame == 0)
}

// suggestVariant speaks up once if hex that makes no sense would as the other variant.
func (d *decoder) suggestVariant(r *capture.Record) {
	var m isup.Message
	other := variantOf(!d.isup)
	if d.suggested || m.Decode(other, r.Data) != nil || m.Body != nil || m.Size(other) != len(r.Data) {
		return
	}
	d.suggested = true
	advice := "add --isup"
	if d.isup {
		advice = "leave --isup out"
	}
	fmt.Fprintf(d.notes, "%s reads as %v %v: %s\n", placeOf(r), other, m.Type, advice)
}

func placeOf(r *capture.Record) string {
	if r.Frame > 0 {
		return fmt.Sprint("frame ", r.Frame)
	}
	return fmt.Sprint("line ", r.Line)
}

// stampOf is the time of a packet, or "" for text.
func stampOf(t time.Time, layout string) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(layout)
}
