package csf

import "errors"

// Every error of a Node wraps one of these.
var (
	// ErrNotFound names a call or a trunk that does not exist.
	ErrNotFound = errors.New("not found")
	// ErrInvalid is a request that can never succeed.
	ErrInvalid = errors.New("invalid request")
	// ErrState is a request that does not fit the state of its call or trunk.
	ErrState = errors.New("not possible now")
)
