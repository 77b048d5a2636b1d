package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/admin"
	"github.com/bicc-isn/bicc-isn/internal/admin/console"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/lab/loan"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/internal/node/buildinfo"
	"github.com/bicc-isn/bicc-isn/internal/node/logging"
)

func init() { register(runCommand) }

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "run -c FILE",
		GroupID: groupNode,
		Short:   "Run a node",
		Long: `Run starts a node from a configuration file. Once its ports are open it prints
their addresses, which is how a script learns those given as port 0. The log
goes to standard error.

SIGHUP reloads the file; a bad file changes nothing. SIGTERM or Ctrl-C refuses
new calls, waits up to timers.drain for the others, releases what is left and
exits. A second signal skips the waiting.`,
		Example: "  bicc-isn run -c configs/isn-a.yaml",
	}
	file := configFlag(cmd)
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		hangups, brokenPipes := make(chan os.Signal, 1), make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP)
		defer signal.Stop(hangups)
		signal.Notify(brokenPipes, syscall.SIGPIPE) // calls outlive the reader of the log
		defer signal.Stop(brokenPipes)

		cfg, err := loadConfig(cmd, *file)
		if err != nil {
			return err
		}
		log := logging.New(cfg.Log, cmd.ErrOrStderr())
		defer log.Close()
		d := &daemon{file: *file, log: log.Named(cfg.Node.Name)}
		if err := d.start(cfg, &log.Level); err != nil {
			return err
		}
		d.announce(cmd.OutOrStdout(), *asJSON)
		return d.serve(cmd.Context(), hangups)
	}
	return cmd
}

// daemon is a node with its file and its admin port.
type daemon struct {
	file  string
	log   *zap.Logger
	node  *node.Node
	admin *admin.Server
	// reloading also keeps a request from finding admin unset.
	reloading sync.Mutex
}

func (d *daemon) start(cfg *config.Config, level *zap.AtomicLevel) (err error) {
	d.node, err = node.Start(node.Options{Config: cfg, Log: d.log, Level: level})
	if err != nil {
		if node.KindOf(err) == node.Invalid {
			return usage(err)
		}
		return err
	}
	d.reloading.Lock()
	defer d.reloading.Unlock()
	d.admin, err = openAdmin(d.node, cfg.Admin, d.log, d.reload)
	if err != nil {
		return errors.Join(err, d.node.Close())
	}
	return nil
}

// openAdmin opens a node's admin port with everything that it serves. reload may be nil.
func openAdmin(n *node.Node, settings provision.Admin, log *zap.Logger, reload func(context.Context) (node.Reloaded, error)) (*admin.Server, error) {
	return admin.Listen(admin.Options{
		Node: n, Settings: settings, Version: buildinfo.Read().Version, Log: log, Metrics: n.Metrics(), Reload: reload,
		Services: []admin.Service{load.Service(n), loan.Service(n)},
		Console:  console.Handler(),
	})
}

func (d *daemon) serve(ctx context.Context, hangups <-chan os.Signal) error {
	for {
		select {
		case <-hangups:
			_, _ = d.reload(ctx) // it has logged the result
		case <-ctx.Done():
			d.log.Info("node is stopping")
			err := d.node.Shutdown(hurried(ctx))
			d.admin.Close()
			d.log.Info("node has stopped")
			return err
		}
	}
}

func (d *daemon) reload(context.Context) (result node.Reloaded, err error) {
	result, err = d.tryReload()
	if err != nil {
		d.log.Error("reload refused; nothing has changed", zap.Error(err))
	}
	return result, err
}

func (d *daemon) tryReload() (node.Reloaded, error) {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	cfg, err := config.Load(d.file)
	if err != nil {
		return node.Reloaded{}, err
	}
	useCredentials, err := d.admin.Reload(d.node.Config().Admin.WithCredentialsOf(cfg.Admin))
	if err != nil {
		return node.Reloaded{}, err
	}
	result, err := d.node.Reload(cfg)
	if err == nil {
		useCredentials()
	}
	return result, err
}

// started is what run prints once the node's ports are open.
type started struct {
	Name  string `json:"name"`
	PID   int    `json:"pid"`
	Admin string `json:"admin"`
	URL   string `json:"url"`
	// Listening has the address of each link that listens.
	Listening map[string]string `json:"listening"`
}

// announce does not fail: a node runs whether or not anybody reads its output.
func (d *daemon) announce(w io.Writer, asJSON bool) {
	s := started{Name: d.node.Name(), PID: os.Getpid(), Admin: d.admin.Addr(), URL: d.admin.URL(), Listening: map[string]string{}}
	text := fmt.Sprintf("Node %s is running. Its console and API are at %s\n", s.Name, s.URL)
	for _, link := range d.node.Links.List() {
		if status, _ := d.node.Link(link.Name); status.Listening.IsValid() {
			s.Listening[link.Name] = status.Listening.String()
			text += fmt.Sprintf("Link %s listens on %v (%s).\n", link.Name, status.Listening, link.Transport)
		}
	}
	d.log.Info("node is running", zap.String("version", buildinfo.Read().Version), zap.String("admin", s.Admin))
	if asJSON {
		_ = printJSON(w, s)
	} else {
		_, _ = io.WriteString(w, text)
	}
}
