package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/pdq"
)

func newSchema() *cobra.Command {
	var source sourceFlags
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "schema SOURCE",
		Short: "Show the columns and their types, and how the file was read",
		Example: `  pdq schema people.csv
  pdq schema export.csv --encoding windows-1252 --type zip=text
  pdq schema http://127.0.0.1:8470 --format json`,
		Args: cobra.ExactArgs(1),
		RunE: interruptible(func(ctx context.Context, cmd *cobra.Command, args []string) error {
			if err := output.check(); err != nil {
				return err
			}
			client, tables, err := source.connect(ctx, cmd, args[0], true)
			if err != nil {
				return err
			}
			schemas, err := client.Schemas(ctx)
			if err != nil {
				return err
			}
			for _, s := range schemas {
				note(s.Notes...)
			}
			if output.format != string(render.Table) {
				return output.write(os.Stdout, schemaHeader, slices.Values(schemaRows(schemas...)))
			}
			for i, s := range schemas {
				if i > 0 {
					fmt.Println()
				}
				if err := printSchema(s, tables, &output); err != nil {
					return err
				}
			}
			return nil
		}),
	}
	source.add(cmd)
	output.add(cmd, render.Table)
	return cmd
}

var schemaHeader = []string{"table", "column", "type", "nulls", "search", "return"}

func schemaRows(schemas ...pdq.Schema) (rows [][]any) {
	yes := map[bool]string{true: "yes", false: "no"}
	for _, s := range schemas {
		for _, c := range s.Columns {
			rows = append(rows, []any{s.Name, c.Name, c.Type, yes[c.Nullable], yes[c.Search], yes[c.Return]})
		}
	}
	return rows
}

func printSchema(s pdq.Schema, read []*pdq.Table, output *outputFlags) error {
	lines := []string{"table: " + s.Name, "rows: " + humanize.Comma(int64(s.Rows))}
	for _, t := range read {
		if t.Name() == s.Name {
			lines = append(lines, t.Reading()...)
		}
	}
	if s.Encrypted {
		lines = append(lines, "encrypted: yes, with "+s.Engine)
	}
	if s.TwoSided {
		lines = append(lines, "two-sided: yes")
	}
	for _, index := range s.Indexes {
		lines = append(lines, "index: "+index)
	}
	if s.MaxRows > 0 {
		lines = append(lines, fmt.Sprint("most rows a query: ", s.MaxRows))
	}
	for _, line := range append(lines, "") {
		fmt.Println(render.Safe(line))
	}
	end := len(schemaHeader)
	if !slices.ContainsFunc(s.Columns, func(c pdq.Column) bool { return !c.Search || !c.Return }) {
		end -= 2
	}
	rows := schemaRows(s)
	for i := range rows {
		rows[i] = rows[i][1:end]
	}
	return output.write(os.Stdout, schemaHeader[1:end], slices.Values(rows))
}
