//go:build ruleguard

// Package rules holds the project's own lint rules, which golangci-lint runs through gocritic.
package rules

import "github.com/quasilyte/go-ruleguard/dsl"

// headerStatement keeps effects out of if and switch headers, where a reader
// looks only for a condition. A declaration and "err =" or "_, err =" may stay.
func headerStatement(m dsl.Matcher) {
	m.Match(
		`if $init; $_ { $*_ }`,
		`if $init; $_ { $*_ } else { $*_ }`,
		`if $init; $_ { $*_ } else if $*_ { $*_ }`,
		`switch $init; { $*_ }`,
		`switch $init; $_ { $*_ }`,
		`switch $init; $_.(type) { $*_ }`,
		`switch $init; $_ := $_.(type) { $*_ }`,
	).
		Where(!m["init"].Text.Matches(`^(\w+(, \w+)* :=|(_, )*err =) `)).
		At(m["init"]).
		Report(`move this statement out of the header, to a line of its own`)
}
