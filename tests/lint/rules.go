//go:build ruleguard

// Package gorules holds the project's own checks, which golangci-lint runs through gocritic.
package gorules

import "github.com/quasilyte/go-ruleguard/dsl"

// hiddenStatement finds a side effect in the header of an if or a switch, where a
// reader looks only for a condition. A header may declare names, or check a call's error.
func hiddenStatement(m dsl.Matcher) {
	m.Match(`if $init; $cond { $*_ }`, `if $init; $cond { $*_ } else { $*_ }`, `if $init; $cond { $*_ } else if $*_ { $*_ }`,
		`if $init; $cond { $*_ } else if $*_ { $*_ } else { $*_ }`).
		Where(!m["init"].Text.Matches(`^[\w, ]+ := `) &&
			!(m["init"].Text.Matches(`^([^=]+, )?err = `) && m["cond"].Text == "err != nil")).
		At(m["init"]).
		Report("a statement is hidden in the header: give it a line of its own")
	m.Match(`switch $init; $_ { $*_ }`, `switch $init; { $*_ }`).
		Where(!m["init"].Text.Matches(`^[\w, ]+ := `)).
		At(m["init"]).
		Report("a statement is hidden in the header: give it a line of its own")
}
