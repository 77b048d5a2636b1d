package callinfo

import "github.com/bicc-isn/bicc-isn/internal/model/provision"

// Totals are a node's counts since it started.
type Totals struct {
	CallsActive, CICsBusy, TimersRunning int
	CallsStarted, CallsAnswered          uint64
	// CallsFailed ended unanswered; CallsShed of them were refused by admission.
	CallsFailed, CallsShed uint64
	// CallsTranscoding have a transcoder now, and CallsTranscoded have ever had one.
	CallsTranscoding int
	CallsTranscoded  uint64
	// ReassemblyBytes is the memory that unfinished APP sequences hold.
	ReassemblyBytes int
	Draining        bool
	// Overload is the node's own congestion level, 0 to 2.
	Overload uint8
}

// Trunk is the state of a trunk.
type Trunk struct {
	Name      string
	Protocol  provision.Protocol
	Reachable bool
	// Usable says that a call could leave on it now, and Reason why not.
	Usable bool
	Reason string
	Calls  int
	// Congestion is the peer's level, 0 to 2.
	Congestion uint8

	// CICsIdle are free, whether or not the trunk is usable. The other counts may overlap.
	CICs, CICsIdle, CICsBusy, CICsResetting, CICsUnequipped int
	CICsBlockedLocally, CICsBlockedRemotely                 int

	MessagesSent, MessagesReceived, MessagesMalformed uint64
	DualSeizures                                      uint64
}

// Circuit is the state of a CIC.
type Circuit struct {
	CIC  uint32
	Busy bool
	// Call is the call that holds a busy CIC.
	Call uint64
	// The first two are maintenance blocking, the others ISUP's hardware blocking.
	BlockedLocally, BlockedRemotely bool
	FailedLocally, FailedRemotely   bool
	Resetting, Unequipped           bool
	// Reason says why no call can leave on the CIC, and is empty if one can.
	Reason string
}
