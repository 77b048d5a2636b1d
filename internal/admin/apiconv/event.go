package apiconv

import (
	"bytes"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// EventKinds are the values of an event's kind.
var EventKinds = []string{
	string(callinfo.CallStarted), string(callinfo.CallAlerting), string(callinfo.CallAnswered),
	string(callinfo.CallReleased), string(callinfo.CallEnded),
	string(callinfo.CodecChanged), string(callinfo.CodecChangeFailed),
	string(callinfo.SignalPassed), string(callinfo.SignalAcknowledged), string(callinfo.SignalRefused),
	string(callinfo.ApplicationReceived), string(callinfo.ApplicationFailed),
	"link-changed", string(callinfo.TrunkChanged), string(callinfo.CircuitsChanged),
}

// CallStates are the values of a call's state.
var CallStates = []string{
	string(callinfo.SettingUp), string(callinfo.Alerting), string(callinfo.Answered),
	string(callinfo.Releasing), string(callinfo.Ended),
}

// The values of a placed call's setup and media, and of a request's toward.
var (
	Setups = []string{string(provision.DelayedForward), string(provision.FastForward), string(provision.FastBackward), string(provision.DelayedBackward)}
	Sounds = []string{string(provision.MediaTone), string(provision.MediaEcho), string(provision.MediaSilence), string(provision.MediaNone)}
	Sides  = []string{string(callinfo.ByCaller), string(callinfo.ByCalled)}
)

// Event converts an event, and keeps nothing of it.
func Event(e *callinfo.Event) *biccv1.Event {
	event := &biccv1.Event{Kind: string(e.Kind), Time: timestamp(e.Time), Call: Call(e.Call), Trunk: e.Trunk, Detail: Text(e.Detail)}
	switch app := &e.Application; e.Kind {
	case callinfo.SignalPassed, callinfo.SignalAcknowledged, callinfo.SignalRefused:
		event.Signal = signal(e.Signal)
	case callinfo.ApplicationReceived, callinfo.ApplicationFailed:
		event.Application = &biccv1.ApplicationData{
			Context: uint32(app.Context), Data: bytes.Clone(app.Data),
			ReleaseCall: app.ReleaseCall, SendNotification: app.SendNotification, PreRelease: app.PreRelease,
			Origin: Text(app.Origin), Destination: Text(app.Destination),
		}
	}
	return event
}
