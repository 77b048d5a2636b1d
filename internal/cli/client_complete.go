package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// completionTimeout keeps a shell from hanging on a node that does not answer.
const completionTimeout = 2 * time.Second

// names are words to complete, each with a tab and a description if it has one.
type names func(context.Context, *adminclient.Client) []string

func fixed(words ...string) names {
	return func(context.Context, *adminclient.Client) []string { return words }
}

func codecNames() names { return fixed(strings.Split(codec.All().String(), ",")...) }

// complete offers a flag's values; after a comma, those of the list's next entry.
func (r *remote) complete(source names) cobra.CompletionFunc {
	return func(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		client, err := r.connect()
		if err != nil {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		defer client.Close()
		ctx, cancel := context.WithTimeout(cmd.Context(), completionTimeout)
		defer cancel()
		var offers []string
		earlier := typed[:strings.LastIndex(typed, ",")+1]
		for _, name := range source(ctx, client) {
			if word, about, _ := strings.Cut(earlier+name, "\t"); word != "" && strings.HasPrefix(word, typed) {
				offers = append(offers, strings.TrimSuffix(escape.ForTerminal(word)+"\t"+escape.ForTerminal(about), "\t"))
			}
		}
		return offers, cobra.ShellCompDirectiveNoFileComp
	}
}

// completeArgs offers each argument the names in its place.
func (r *remote) completeArgs(sources ...names) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) >= len(sources) {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return r.complete(sources[len(args)])(cmd, args, typed)
	}
}

func (r *remote) completeFlag(cmd *cobra.Command, flag string, source names) {
	_ = cmd.RegisterFlagCompletionFunc(flag, r.complete(source)) // fails only for a flag that does not exist
}

// The sources below ignore errors: a node that does not answer has nothing to offer.

func namesOf[T any](items []T, name func(T) string) (all []string) {
	for _, item := range items {
		all = append(all, name(item))
	}
	return all
}

func linkNames(ctx context.Context, c *adminclient.Client) []string {
	list, _ := c.ListLinks(ctx, &biccv1.ListLinksRequest{PageSize: listPageSize})
	return namesOf(list.GetLinks(), (*biccv1.Link).GetName)
}

func trunkNames(ctx context.Context, c *adminclient.Client) []string {
	list, _ := c.ListTrunks(ctx, &biccv1.ListTrunksRequest{PageSize: listPageSize})
	return namesOf(list.GetTrunks(), (*biccv1.Trunk).GetName)
}

func lineNames(ctx context.Context, c *adminclient.Client) []string {
	list, _ := c.ListLines(ctx, &biccv1.ListLinesRequest{PageSize: listPageSize})
	return namesOf(list.GetLines(), (*biccv1.Line).GetName)
}

func targetNames(ctx context.Context, c *adminclient.Client) []string {
	return slices.Concat(trunkNames(ctx, c), lineNames(ctx, c))
}

func routePrefixes(ctx context.Context, c *adminclient.Client) []string {
	list, _ := c.ListRoutes(ctx, &biccv1.ListRoutesRequest{PageSize: listPageSize})
	return namesOf(list.GetRoutes(), func(r *biccv1.Route) string {
		return provision.RouteName(r.GetPrefix(), r.GetFrom()) + "\tto " + r.GetTo()
	})
}

func liveCalls(ctx context.Context, c *adminclient.Client) []string { return callIDs(ctx, c, false) }

func knownCalls(ctx context.Context, c *adminclient.Client) []string {
	return slices.Concat(callIDs(ctx, c, false), callIDs(ctx, c, true))
}

func callIDs(ctx context.Context, c *adminclient.Client, ended bool) []string {
	list, _ := c.ListCalls(ctx, &biccv1.ListCallsRequest{Ended: ended})
	return namesOf(list.GetCalls(), func(c *biccv1.Call) string {
		return fmt.Sprintf("%d\tto %s, %s", c.GetId(), c.GetCalled(), c.GetState())
	})
}
