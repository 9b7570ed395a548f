package server

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/view"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/server/scan"
	"github.com/gopdq/gopdq/internal/server/shard"
)

// A view is of the whole table: the domain of a computed column, the groups and the
// order all depend on every row. So each worker fetches the columns that its expressions
// read, builds the same view, and scans its share of that. A gateway has only the
// outline, which it gets from a worker.

// viewCost is job.Cost, for this process.
func (t *Served) viewCost(job view.Job) (seconds float64, bytes int64) {
	if t.shelf == nil {
		return job.Cost()
	}
	job.Table = t.hollow()
	seconds, bytes = job.Cost()
	if t.workers != nil {
		return seconds, 0
	}
	const copies = 6 // as shards, joined, and what Cost allows for values made of them
	return seconds, bytes + copies*t.wholeBytes(job.Reads())
}

// hollow returns the table with empty columns.
func (t *Served) hollow() *table.Table {
	return &table.Table{Name: t.Schema.Name, Rows: t.Schema.Rows, Columns: slices.Repeat([]*table.Column{{}}, len(t.Schema.Columns))}
}

// wholeBytes estimates the memory of whole columns from the worker's rows of them.
func (t *Served) wholeBytes(columns []int) (bytes int64) {
	for i, c := range t.rows.Columns {
		if slices.Contains(columns, i) {
			bytes += c.Bytes() * int64(t.Schema.Rows) / int64(max(1, t.rows.Rows))
		}
	}
	return bytes
}

// buildView returns a view, and the JSON of its outline.
func (t *Served) buildView(ctx context.Context, job view.Job) (v *view.View, outline []byte, err error) {
	if t.workers != nil {
		return t.askOutline(ctx, job.View)
	}
	if t.shelf != nil {
		job.Table = t.hollow()
		for _, i := range job.Reads() {
			if job.Table.Columns[i], err = t.wholeColumn(ctx, i); err != nil {
				return nil, nil, err
			}
		}
	}
	if v, err = job.Build(ctx); err != nil {
		return nil, nil, err
	}
	if t.shelf != nil {
		v.Detach()
	}
	outline, err = json.Marshal(v.Outline)
	return v, outline, err
}

func (t *Served) askOutline(ctx context.Context, asked *shape.View) (*view.View, []byte, error) {
	frame, err := api.QueryHeader{Schema: t.Digest, Shape: shape.Shape{View: asked}}.Bare()
	if err != nil {
		return nil, nil, err
	}
	outline, err := t.workers(ctx, 0, Task{Query: frame, Outline: true})
	if err != nil {
		return nil, nil, err
	}
	v := new(view.View)
	if err := json.Unmarshal(outline, &v.Outline); err != nil {
		return nil, nil, err
	}
	v.Schema = t.Schema.Viewed(&v.Outline)
	return v, outline, v.Outline.Validate(t.Schema)
}

// wholeColumn fetches every shard's rows of a column.
func (t *Served) wholeColumn(ctx context.Context, column int) (_ *table.Column, err error) {
	parts := make([]*table.Column, t.shard.Count)
	for i := range parts {
		c := t.rows.Columns[column]
		if i != t.shard.Index {
			if c, err = t.column(ctx, i, column); err != nil {
				return nil, err
			}
		}
		from, to := shard.Shard{Index: i, Count: len(parts)}.Of(t.Schema.Rows)
		parts[i] = c.Slice(0, to-from)
	}
	return table.Join(parts), nil
}

// shardOfView returns the worker's share of a view, of which a query reads these columns.
func (t *Served) shardOfView(ctx context.Context, v *view.View, read []int) (scan.Table, error) {
	from, to := t.shard.Held(v.Schema.Rows)
	rows, err := v.Slice(read, from, to, func(column int) (*table.Column, error) {
		if v.Moves() {
			return t.wholeColumn(ctx, column)
		}
		return t.rows.Columns[column], nil
	})
	if err != nil {
		return nil, err
	}
	return scan.ShardOfView(v, rows, from), nil
}
