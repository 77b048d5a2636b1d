package apiconv

import (
	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

// LinkStatus converts the state of a link.
func LinkStatus(l *sigtran.LinkStatus) *biccv1.LinkStatus {
	status := &biccv1.LinkStatus{
		Name: l.Name, Transport: l.Transport, State: string(l.State), Since: timestamp(l.Since),
		Reason: Text(l.Reason), LastFault: Text(l.LastFault),
		ListenAddress: address(l.Listening), LocalAddress: address(l.Local), RemoteAddress: address(l.Remote),
		Streams: uint32(l.Streams), Backlog: uint64(l.Backlog),
		MessagesSent: l.Sent, MessagesReceived: l.Received, MessagesDropped: l.Dropped,
		MessagesMalformed: l.Malformed, MessagesUnrouted: l.Unrouted, ErrorsReceived: l.ErrorsReceived,
		Connections: l.Connections, ConnectionsRefused: l.Refused, Restarts: l.Restarts,
	}
	for _, path := range l.FailedPaths {
		status.FailedPaths = append(status.FailedPaths, path.String())
	}
	return status
}

// TrunkStatus converts the state of a trunk.
func TrunkStatus(t *callinfo.Trunk) *biccv1.TrunkStatus {
	return &biccv1.TrunkStatus{
		Name: t.Name, Protocol: string(t.Protocol), Reachable: t.Reachable, Usable: t.Usable, Reason: Text(t.Reason),
		Calls: uint32(t.Calls), Congestion: uint32(t.Congestion),
		Cics: uint32(t.CICs), CicsIdle: uint32(t.CICsIdle), CicsBusy: uint32(t.CICsBusy),
		CicsResetting: uint32(t.CICsResetting), CicsUnequipped: uint32(t.CICsUnequipped),
		CicsBlockedLocally: uint32(t.CICsBlockedLocally), CicsBlockedRemotely: uint32(t.CICsBlockedRemotely),
		MessagesSent: t.MessagesSent, MessagesReceived: t.MessagesReceived, MessagesMalformed: t.MessagesMalformed,
		DualSeizures: t.DualSeizures,
	}
}
