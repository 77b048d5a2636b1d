package store

import (
	"errors"
	"fmt"
)

// The kinds of refusal, for errors.Is.
var (
	ErrNotFound = errors.New("not found")
	ErrExists   = errors.New("exists")
	ErrInUse    = errors.New("in use")
	ErrInvalid  = errors.New("invalid")
)

// refusal is one of those kinds with a message of its own.
type refusal struct {
	kind error
	text string
}

func refuse(kind error, format string, args ...any) error {
	return &refusal{kind, fmt.Sprintf(format, args...)}
}

func (r *refusal) Error() string { return r.text }
func (r *refusal) Unwrap() error { return r.kind }

// UnusableError is how Options.Reserve says that an object cannot have what it needs, such as its port or its file.
type UnusableError struct {
	// Kind is "link", "trunk" or "line".
	Kind, Name string
	Err        error
}

// Error returns the cause, which names the object.
func (e *UnusableError) Error() string { return e.Err.Error() }

// Unwrap returns the cause.
func (e *UnusableError) Unwrap() error { return e.Err }
