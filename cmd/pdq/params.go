package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/data/load"
)

// params are the values of a query's marks, in the order of their flags.
type params []param

// param is a value, or the path of a file that lists several.
type param struct {
	text string
	file bool
}

// paramFlag adds to params, as --param or as --param-file.
type paramFlag struct {
	all  *params
	file bool
}

func (f paramFlag) Set(text string) error {
	*f.all = append(*f.all, param{text, f.file})
	return nil
}

func (paramFlag) String() string { return "" }
func (paramFlag) Type() string   { return "stringArray" }

func (p *params) add(cmd *cobra.Command) {
	cmd.Flags().Var(paramFlag{p, false}, "param", "the `VALUE` of the next ? in the query, or NAME=VALUE for :NAME (repeatable)")
	cmd.Flags().Var(paramFlag{p, true}, "param-file", "a `FILE` with one value a line, for the next ? in IN (?); - is stdin")
}

func (p params) readsStdin() bool { return slices.Contains(p, param{"-", true}) }

func (p params) values(ctx context.Context, encoding string) (args []any, err error) {
	for _, one := range p {
		if !one.file {
			args = append(args, one.text)
			continue
		}
		list, notes, err := load.List(ctx, one.text, encoding)
		if err != nil {
			return nil, fmt.Errorf("--param-file: %w", err)
		}
		for _, text := range notes {
			note(one.text + ": " + text)
		}
		args = append(args, list)
	}
	return args, nil
}

// byName reads the values as NAME=VALUE, if each is so and names another of the query's marks.
func byName(names map[string]int, args []any) []any {
	given := map[string]any{}
	for _, arg := range args {
		text, _ := arg.(string)
		name, value, found := strings.Cut(text, "=")
		name = strings.TrimLeft(name, ":@$")
		if _, known := names[name]; found && known {
			given[name] = value
		}
	}
	if len(given) == 0 || len(given) < len(args) {
		return args
	}
	return []any{given}
}
