package apiconv

import (
	"cmp"
	"net/netip"
	"strings"

	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Call converts a call, and keeps nothing of it.
func Call(c *callinfo.Call) *biccv1.Call {
	if c == nil {
		return nil
	}
	call := &biccv1.Call{
		Id: c.ID, State: string(c.State), Mode: string(c.Mode),
		Called: Text(c.Called), Routed: Text(c.Routed), Calling: Text(c.Calling), Restricted: c.Restricted,
		Answered: !c.AnsweredAt.IsZero(),
		Cause:    uint32(c.Cause), ReleasedBy: string(c.ReleasedBy), Reason: Text(c.Reason),
		Codec: codecName(c.Codec), OfferedCodecs: codecNames(c.Offered), AvailableCodecs: codecNames(c.Available),
		Media: media(trunkMedia(c)), From: side(&c.From), To: side(&c.To), Digits: c.Digits, Transcoded: c.Transcoded,
		StartedAt: timestamp(c.StartedAt), AlertedAt: timestamp(c.AlertedAt),
		AnsweredAt: timestamp(c.AnsweredAt), ReleasedAt: timestamp(c.ReleasedAt),
	}
	if c.Cause != 0 {
		call.CauseText = c.Cause.String()
	}
	return call
}

// trunkMedia returns the figures of the trunk side, and what only the other side knows.
func trunkMedia(c *callinfo.Call) bearer.Stats {
	stats, other := c.To.Media, c.From.Media
	if c.To.Protocol == provision.ProtocolLine || c.To.Protocol == "" {
		stats, other = other, stats
	}
	stats.Pattern, stats.PatternLevel = cmp.Or(stats.Pattern, other.Pattern), cmp.Or(stats.PatternLevel, other.PatternLevel)
	stats.Recording = cmp.Or(stats.Recording, other.Recording)
	if other.Pattern != "" {
		stats.RoundTrip = cmp.Or(other.RoundTrip, stats.RoundTrip) // the pattern goes all the way, and RTCP one hop
	}
	switch {
	case stats.Problem == "":
		stats.Problem = other.Problem
	case other.Problem != "" && other.Problem != stats.Problem:
		fault, _, _ := strings.Cut(stats.Problem, ": ")
		stats.Problem += "; " + strings.TrimPrefix(other.Problem, fault+": ")
	}
	return stats
}

func side(s *callinfo.Side) *biccv1.CallSide {
	return &biccv1.CallSide{
		Name: s.Name, Protocol: string(s.Protocol), State: s.State, Cic: s.CIC, SipCallId: Text(s.CallID),
		Setup: string(s.Setup), Bearer: string(s.Bearer), Framing: string(s.Framing), Codec: s.Codec.String(),
		BncId: s.BNCID, LocalAddress: address(s.Local), RemoteAddress: address(s.Remote), Media: media(s.Media),
	}
}

func media(s bearer.Stats) *biccv1.MediaStats {
	return &biccv1.MediaStats{
		PacketsSent: s.PacketsSent, PacketsReceived: s.PacketsReceived,
		PacketsLost: s.Lost, PacketsReordered: s.Reordered, Jitter: durationpb.New(s.Jitter),
		PeerPacketsLost: s.PeerLost, PeerJitter: durationpb.New(s.PeerJitter), RoundTrip: durationpb.New(s.RoundTrip),
		PacketsFromStrangers: s.Strangers, PacketsDiscarded: s.Discarded,
		Pattern: s.Pattern, PatternLevel: s.PatternLevel, Problem: Text(s.Problem), Detail: Text(s.Detail), Recording: Text(s.Recording),
	}
}

func address(a netip.AddrPort) string {
	if !a.IsValid() {
		return ""
	}
	return Text(a.String())
}

// codecName returns the name that a trunk's list would have for what a peer selected.
func codecName(c codec.Codec) string {
	if c.IsAdaptive() {
		return c.Family().Name()
	}
	return c.Name()
}

func codecNames(list codec.List) []string {
	var names []string
	for _, c := range list {
		names = append(names, c.String())
	}
	return names
}

// Circuit converts the state of a CIC.
func Circuit(c callinfo.Circuit) *biccv1.Cic {
	return &biccv1.Cic{
		Cic: c.CIC, Busy: c.Busy, CallId: c.Call,
		BlockedLocally: c.BlockedLocally, BlockedRemotely: c.BlockedRemotely,
		FailedLocally: c.FailedLocally, FailedRemotely: c.FailedRemotely,
		Resetting: c.Resetting, Unequipped: c.Unequipped, Reason: Text(c.Reason),
	}
}
