package ss7leg

import (
	"errors"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// userPartTest is ISUP's user part availability control (Q.764 §2.13). It lasts while T4 runs.
type userPartTest struct {
	trunk *Trunk
	t4    timer.Timer
}

// TestUserPart takes an ISUP trunk out of use until its peer answers a UPT, or says anything else.
func (t *Trunk) TestUserPart(reason string) error {
	if t.variant != isup.ISUP {
		return errors.New("only ISUP has a user part test")
	}
	if t.userPart.t4.Running() {
		return nil // the UPT itself has brought this news
	}
	t.setReachable(false, reason+"; it has not answered UPT")
	t.userPart.trunk = t
	t.userPart.Expired(nil)
	return nil
}

// Expired sends UPT.
func (u *userPartTest) Expired(*timer.Timer) {
	t := u.trunk
	t.sendBare(isup.UPT, t.config.CICs[0].First, 0)
	t.sw.StartTimer(&u.t4, provision.T4, u)
}

// userPartSpoke ends the test.
func (t *Trunk) userPartSpoke() {
	if t.userPart.t4.Running() {
		t.SetReachable(true, "")
	}
}
