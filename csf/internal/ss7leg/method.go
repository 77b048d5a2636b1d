package ss7leg

import "github.com/bicc-isn/bicc-isn/internal/model/provision"

// method is a way of setting a bearer up (Q.1902.4 §7.4, §7.5).
type method struct {
	name provision.Setup
	// forward set-ups get an action in reply, which may ask for "connected".
	forward bool
	// fast set-ups have the request for the bearer in the IAM.
	fast bool
	// callerRequests says which side asks for the bearer.
	callerRequests bool
	// alwaysConnected sends "connected" unasked.
	alwaysConnected bool
}

var methods = [...]method{
	{name: provision.DelayedForward, forward: true, callerRequests: true},
	{name: provision.FastForward, forward: true, fast: true, callerRequests: true},
	{name: provision.FastBackward, fast: true, callerRequests: true, alwaysConnected: true},
	{name: provision.DelayedBackward},
}

func findMethod(match func(*method) bool) *method {
	for i := range methods {
		if match(&methods[i]) {
			return &methods[i]
		}
	}
	return &methods[0]
}

func methodNamed(name provision.Setup) *method {
	return findMethod(func(m *method) bool { return m.name == name })
}

func methodFor(forward, fast bool) *method {
	return findMethod(func(m *method) bool { return m.forward == forward && m.fast == fast })
}
