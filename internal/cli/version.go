package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/node/buildinfo"
)

func init() { register(versionCommand) }

type version struct {
	buildinfo.Info
	SpeechCodecs []string `json:"speech_codecs"`
}

func versionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Say which build this is",
		Example: "  bicc-isn version --json",
		GroupID: groupTools,
		Args:    argsOfUse,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		info, out := buildinfo.Read(), cmd.OutOrStdout()
		if *asJSON {
			return printJSON(out, version{info, speech.Names()})
		}
		text := fmt.Sprintf("bicc-isn %s\nbuilt with %s for %s\n", info.Version, info.Go, info.Platform)
		if info.Commit != "" {
			changes := ""
			if info.Modified {
				changes = ", with local changes"
			}
			text += fmt.Sprintf("commit %s of %s%s\n", info.Commit, info.CommitTime, changes)
		}
		text += "encodes " + strings.Join(speech.Names(), ", ") + "\n"
		for _, missing := range speech.Missing() {
			text += missing + "\n"
		}
		_, err := fmt.Fprint(out, text)
		return err
	}
	return cmd
}
