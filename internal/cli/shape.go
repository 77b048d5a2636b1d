package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
)

// shapeFlags are what call and load share to shape an IAM and choose its way.
type shapeFlags struct {
	set   []string
	trunk string
	cic   uint32
}

func (f *shapeFlags) addTo(cmd *cobra.Command, r *remote) {
	addSetFlag(cmd, &f.set, "of the IAM, such as redirecting_number.digits=2005")
	cmd.Flags().StringVar(&f.trunk, "trunk", "", "call on the trunk of this `NAME`, whatever the routes say")
	cmd.Flags().Uint32Var(&f.cic, "cic", 0, "call on the CIC of this `NUMBER`")
	r.completeFlag(cmd, "trunk", trunkNames)
}

func (f *shapeFlags) chosenCIC(cmd *cobra.Command) *uint32 {
	if !cmd.Flags().Changed("cic") {
		return nil
	}
	return &f.cic
}

func addSetFlag(cmd *cobra.Command, set *[]string, ofWhat string) {
	cmd.Flags().StringArrayVar(set, "set", nil, "`PATH=VALUE` for a field "+ofWhat+"; it may repeat")
	_ = cmd.RegisterFlagCompletionFunc("set", completePath) // the flag exists
}

// completePath offers one step of a path at a time, and after the = the field's words.
func completePath(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var offers []string
	name, _, hasValue := strings.Cut(typed, "=")
	for _, path := range message.Paths() {
		switch {
		case hasValue && path.Name == name:
			for _, value := range path.Values {
				if strings.HasPrefix(name+"="+value, typed) {
					offers = append(offers, name+"="+value)
				}
			}
			return offers, cobra.ShellCompDirectiveNoFileComp
		case !hasValue && strings.HasPrefix(path.Name, typed):
			offer := path.Name + "="
			if dot := strings.Index(offer[len(typed):], "."); dot >= 0 {
				offer = offer[:len(typed)+dot+1]
			}
			if len(offers) == 0 || offers[len(offers)-1] != offer {
				offers = append(offers, offer)
			}
		}
	}
	return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
