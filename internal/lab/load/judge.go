package load

import (
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
)

// entryFor returns the entry of an offer that allows a codec with all of its modes.
func entryFor(c codec.Codec, offered codec.List) (codec.Codec, bool) {
	if slices.Contains(offered, c) {
		return c, true
	}
	for _, entry := range offered {
		if common, ok := codec.Common(c, entry); ok && common.Modes() == c.Modes() && common.Type() == c.Type() {
			return entry, true
		}
	}
	return codec.Codec{}, false
}

// allows lets one law of G.711 stand in for the other, as the node's own trunk may have done.
func allows(offered codec.List, c codec.Codec) bool {
	if _, listed := entryFor(c, offered); listed {
		return true
	}
	isG711 := c == codec.PCMA || c == codec.PCMU
	return isG711 && (slices.Contains(offered, codec.PCMA) || slices.Contains(offered, codec.PCMU))
}

// judge says what is wrong with the outcome of a negotiation, or nothing.
// supported, if given, are the codecs that the far end should have.
func judge(offered, supported codec.List, selected codec.Codec, available codec.List) string {
	if len(offered) == 0 {
		return ""
	}
	if !allows(offered, selected) {
		return fmt.Sprintf("%v was selected, which the offer %v does not allow", selected, offered)
	}
	for _, c := range available {
		if !allows(offered, c) {
			return fmt.Sprintf("%v is listed as available, which the offer %v does not allow", c, offered)
		}
	}
	if len(supported) == 0 {
		return ""
	}
	for _, entry := range offered {
		if want, ok := supported.Match(entry); ok {
			if _, ok := entryFor(selected, codec.List{want}); ok {
				return ""
			}
			return fmt.Sprintf("%v was selected from %v, where %v was expected", selected, offered, want)
		}
	}
	return fmt.Sprintf("%v was selected from %v, which holds none of the expected codecs", selected, offered)
}
