package call

import (
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxEdits bounds the edits that a switch keeps ready.
const maxEdits = 1024

// EditOfIAM parses assignments once for all the calls that have them. It returns nil for none.
func (sw *Switch) EditOfIAM(assignments []string) (*message.Edit, error) {
	if len(assignments) == 0 {
		return nil, nil
	}
	key := strings.Join(assignments, "\x00")
	if edit := sw.edits[key]; edit != nil {
		return edit, nil
	}
	edit, err := message.ParseEdit(isup.IAM, assignments)
	if err != nil {
		return nil, err
	}
	if sw.edits == nil || len(sw.edits) >= maxEdits {
		sw.edits = map[string]*message.Edit{}
	}
	sw.edits[key] = edit
	return edit, nil
}

// shape makes the route's changes to the IAM.
func (c *Call) shape() {
	iam := &c.setup.IAM
	edit, _ := c.sw.EditOfIAM(provision.Assignments(c.route, iam)) // it was checked with the route
	provision.RewriteCalling(c.route, iam)
	edit.Apply(iam)
	c.setup.Edits[1] = edit
	c.routed, _ = Called(iam)
}
