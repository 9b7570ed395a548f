package main

import (
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/pdq"
)

// choices offers a flag's values to shell completion.
func choices(cmd *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

// readFlags say how to read a file.
type readFlags struct {
	options pdq.ReadOptions
	types   []string
}

func (f *readFlags) add(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&o.Format, "input-format", "", "read the file as csv, tsv, json, jsonl, xlsx, sqlite or parquet")
	flags.StringVar(&o.Encoding, "encoding", "", "the file's encoding, such as utf-8, windows-1252 or shift_jis")
	flags.StringVar(&o.Separator, "separator", "", "a character, or comma, semicolon, tab, bar, space or none")
	flags.StringVar(&o.Header, "header", "", "the `LINE` of the column names, or none")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal mark: . or ,")
	flags.StringVar(&o.DateOrder, "date-order", "", "dmy, mdy or ymd")
	flags.StringArrayVar(&o.Nulls, "null", nil, "a `CELL` that means NULL (repeatable)")
	flags.StringArrayVar(&f.types, "type", nil, "`COLUMN=TYPE`: text, integer, decimal or date (repeatable)")
	flags.StringVar(&o.Sheet, "sheet", "", "a workbook's sheet, or an SQLite file's table")
	flags.StringArrayVar(&o.Tables, "table", nil, "a `TABLE` of an SQLite file or a postgres:// database (repeatable)")
	choices(cmd, "input-format", "csv", "tsv", "json", "jsonl", "xlsx", "sqlite", "parquet")
	choices(cmd, "date-order", "dmy", "mdy", "ymd")
}

// open reads a table, from stdin for "-", and prints the notes on its reading.
func (f *readFlags) open(ctx context.Context, path string) (*pdq.Table, error) {
	tables, err := f.read(ctx, path, false)
	if err != nil {
		return nil, err
	}
	return tables[0], nil
}

// openAll is open for the tables of a database that are served.
func (f *readFlags) openAll(ctx context.Context, path string) ([]*pdq.Table, error) {
	return f.read(ctx, path, true)
}

func (f *readFlags) read(ctx context.Context, path string, all bool) (tables []*pdq.Table, err error) {
	o := f.options
	o.Types = map[string]string{}
	for _, setting := range f.types {
		at := strings.LastIndexByte(setting, '=')
		if at < 0 {
			return nil, usage("--type %s names no type\nhint: write --type COLUMN=TYPE, as in --type zip=text", setting)
		}
		o.Types[setting[:at]] = setting[at+1:]
	}
	tables = make([]*pdq.Table, 1)
	switch {
	case path == "-":
		tables[0], err = pdq.Read(ctx, "stdin", os.Stdin, o)
	case all:
		tables, err = pdq.OpenAll(ctx, path, o)
	default:
		tables[0], err = pdq.Open(ctx, path, o)
	}
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		for _, text := range t.Notes() {
			if len(tables) > 1 {
				text = "table " + t.Name() + ": " + text
			}
			note(text)
		}
	}
	return tables, nil
}

// addEngineFlags adds the flags of every command that computes under encryption.
func addEngineFlags(cmd *cobra.Command, engine *string, threads *int) {
	cmd.Flags().StringVar(engine, "engine", "lattigo", "lattigo or helib")
	choices(cmd, "engine", "lattigo", "helib")
	addThreadsFlag(cmd, threads)
}

func addThreadsFlag(cmd *cobra.Command, threads *int) {
	cmd.Flags().IntVar(threads, "threads", 0, "cores to use (default all)")
}

// addServerFlags adds the flags that a served file and a queried one share.
func addServerFlags(cmd *cobra.Command, o *pdq.ServerOptions) {
	addEngineFlags(cmd, &o.Engine, &o.Threads)
	cmd.Flags().StringArrayVar(&o.Indexes, "index", nil, "build an index on these `COLUMNS`, as name, city,born or fold(name) (repeatable)")
	cmd.Flags().BoolVar(&o.IndexOnly, "index-only", false, "refuse every query that no index answers")
	cmd.Flags().BoolVar(&o.TwoSided, "two-sided", false, "hide from the client all but the matching rows")
}

func checkThreads(threads int) error {
	if threads < 0 {
		return usage("--threads %d is not a number of cores", threads)
	}
	return nil
}
