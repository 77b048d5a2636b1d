package node

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

type linkState struct {
	state sigtran.State
	since time.Time
}

func linkStates(links []sigtran.LinkStatus) map[string]linkState {
	states := make(map[string]linkState, len(links))
	for _, link := range links {
		states[link.Name] = linkState{link.State, link.Since}
	}
	return states
}

// publishLinkChanges compares states, because links report only what changes a trunk.
func (l *Loop) publishLinkChanges() {
	if len(l.eventStreams) == 0 {
		return
	}
	links := l.node.stack.Links()
	for _, link := range links {
		if l.linksSeen[link.Name] == (linkState{link.State, link.Since}) {
			continue
		}
		detail := string(link.State)
		if link.Reason != "" {
			detail += ": " + link.Reason
		}
		l.event = Event{Event: callinfo.Event{Kind: LinkChanged, Time: link.Since, Detail: detail}, Link: link.Name}
		publish(l, l.eventStreams, &l.event, 0, (*Event).clone)
	}
	l.linksSeen = linkStates(links)
}
