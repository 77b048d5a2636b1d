package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/bicc-isn/bicc-isn/internal/cli/show"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// objects says how the commands that links, trunks, lines and routes have in
// common reach the API. S is the settings' type, and M their message.
type objects[S provision.Object[S], M proto.Message] struct {
	// key is the setting that names an object, and the commands' argument.
	key   string
	names names
	// The examples follow "bicc-isn KIND add" and "bicc-isn KIND update". Each begins with a name.
	addExamples   []string
	updateExample string
	// offers complete the flags that name other objects.
	offers map[string]names

	add    func(context.Context, *invocation, M) (proto.Message, error)
	update func(context.Context, *invocation, M, []string) (proto.Message, error)
	remove func(context.Context, *invocation, string) (proto.Message, error)
	// show and list make their own reports.
	show, list clientFunc
}

func (o *objects[S, M]) kind() provision.Kind {
	var settings S
	return settings.Ref().Kind
}

func (o *objects[S, M]) example(verb string, args ...string) string {
	var lines []string
	for _, rest := range args {
		lines = append(lines, strings.TrimRight(fmt.Sprintf("  bicc-isn %s %s %s", o.kind(), verb, rest), " "))
	}
	return strings.Join(lines, "\n")
}

// command returns the family, whose bare name lists the objects.
func (o *objects[S, M]) command(short string) (*cobra.Command, *remote) {
	kind, arg := string(o.kind()), " "+strings.ToUpper(o.key)
	name := strings.Fields(o.updateExample)[0]
	cmd := &cobra.Command{
		Use: kind, Aliases: []string{kind + "s"}, Short: short, GroupID: groupOperate,
		Long:    short + ".\nChanges outlast a restart if the node has a state_dir.",
		Example: o.example("list", "") + "\n" + o.example("add", o.addExamples[0]),
	}
	r := newRemote(cmd)
	listByDefault(cmd, r.command("list", "List the "+kind+"s", o.example("list", "", "--json"), o.list))

	var added, updated settingFlags[S, M]
	add := r.command("add"+arg, "Add a "+kind, o.example("add", o.addExamples...),
		func(ctx context.Context, in *invocation, args []string) error {
			m, _, err := added.read(args[0])
			if err != nil {
				return err
			}
			done, err := o.add(ctx, in, m)
			return o.confirm(in, "Added", args[0], done, err)
		})
	update := r.command("update"+arg, "Change the settings given of a "+kind+"; an empty value restores the default", o.example("update", o.updateExample),
		func(ctx context.Context, in *invocation, args []string) error {
			m, keys, err := updated.read(args[0])
			if err != nil {
				return err
			}
			if len(keys) == 0 {
				return usagef("give a setting to change; `bicc-isn %s update --help` lists them", kind)
			}
			done, err := o.update(ctx, in, m, keys)
			return o.confirm(in, "Updated", args[0], done, err)
		}, o.names)
	added.define(r, add, o.key, o.offers)
	updated.define(r, update, o.key, o.offers)

	cmd.AddCommand(add, update,
		r.command("show"+arg, "Show a "+kind+" with all its settings", o.example("show", name), o.show, o.names),
		r.command("delete"+arg, "Delete a "+kind, o.example("delete", name),
			func(ctx context.Context, in *invocation, args []string) error {
				done, err := o.remove(ctx, in, args[0])
				return o.confirm(in, "Deleted", args[0], done, err)
			}, o.names))
	return cmd, r
}

func (o *objects[S, M]) confirm(in *invocation, verb, name string, response proto.Message, err error) error {
	if err != nil {
		return err
	}
	return in.report(response, func() { show.Line(in.out, "%s %v.", verb, provision.Ref{Kind: o.kind(), Name: name}) })
}

// reportList prints a table, or says that there is nothing to put in it.
func (in *invocation) reportList(response proto.Message, kind provision.Kind, length int, table func()) error {
	return in.report(response, func() {
		table()
		if length == 0 {
			fmt.Fprintf(in.errOut, "No %s. `bicc-isn %s add` adds one.\n", kind.Section(), kind)
		}
	})
}
