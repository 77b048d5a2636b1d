package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"time"

	"connectrpc.com/connect"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"

	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

const (
	addressVariable = "BICC_ISN_ADMIN"
	// listPageSize is the largest page that a node gives.
	listPageSize = 1000
)

// remote holds the flags by which a family of commands reaches a node.
type remote struct {
	options adminclient.Options
	asJSON  bool
}

// newRemote gives a command, and those below it, the flags of a client.
func newRemote(cmd *cobra.Command) *remote {
	r, flags := &remote{}, cmd.PersistentFlags()
	flags.StringVar(&r.options.Address, "admin", "",
		"the node's `HOST:PORT`, after https:// for TLS (default $"+addressVariable+", or "+provision.DefaultAdminAddress+")")
	r.addCredentialFlags(flags)
	flags.DurationVar(&r.options.Timeout, "timeout", 30*time.Second, "how long to wait for the node to answer a request")
	flags.BoolVar(&r.asJSON, "json", false, "print JSON")
	return r
}

func (r *remote) addCredentialFlags(flags *pflag.FlagSet) {
	flags.StringVar(&r.options.TokenFile, "token-file", "", "read the node's token from this `FILE` (default: the token in $"+adminclient.TokenVariable+")")
	flags.StringVar(&r.options.CA, "admin-ca", "", "use TLS, and trust the authority in this PEM `FILE`")
	flags.StringVar(&r.options.Cert, "admin-cert", "", "use TLS, with the client certificate in this PEM `FILE`")
	flags.StringVar(&r.options.Key, "admin-key", "", "the PEM `FILE` of that certificate's key")
}

func (r *remote) connect() (*adminclient.Client, error) {
	options := r.options
	options.Address = cmp.Or(options.Address, os.Getenv(addressVariable), provision.DefaultAdminAddress)
	options.Token = provision.Secret(os.Getenv(adminclient.TokenVariable))
	return adminclient.New(options)
}

// invocation is one run of a client command.
type invocation struct {
	*adminclient.Client
	cmd         *cobra.Command
	out, errOut io.Writer
	asJSON      bool
}

type clientFunc func(ctx context.Context, in *invocation, args []string) error

// run makes a command's RunE. It puts a request's error into words.
func (r *remote) run(do clientFunc) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		client, err := r.connect()
		if err != nil {
			return usage(err)
		}
		defer client.Close()
		err = do(cmd.Context(), &invocation{client, cmd, cmd.OutOrStdout(), cmd.ErrOrStderr(), r.asJSON}, args)
		var failed *connect.Error
		if !errors.As(err, &failed) {
			return err
		}
		wrongUsage := statusOf(err) == exitUsage || failed.Code() == connect.CodeInvalidArgument && connect.IsWireError(failed)
		if err = errors.New(client.Explain(failed)); wrongUsage {
			return usage(err)
		}
		return err
	}
}

// report prints a response as JSON, or else calls text.
func (in *invocation) report(response proto.Message, text func()) error {
	if in.asJSON {
		return apiconv.WriteJSON(in.out, response)
	}
	text()
	return nil
}

// failUnless ends a command, which has made its report, with status 1 unless ok.
func failUnless(ok bool, err error) error {
	if err == nil && !ok {
		return errReported
	}
	return err
}

type page interface {
	proto.Message
	GetNextPageToken() string
}

// allPages joins the pages of a list, up to its end or until it has enough.
func allPages[P page](fetch func(token string) (P, error), enough func(P) bool) (P, error) {
	all, err := fetch("")
	for err == nil && all.GetNextPageToken() != "" && (enough == nil || !enough(all)) {
		var next P
		next, err = fetch(all.GetNextPageToken())
		if err == nil {
			m := all.ProtoReflect()
			m.Clear(m.Descriptor().Fields().ByName("next_page_token"))
			proto.Merge(all, next)
		}
	}
	return all, err
}
