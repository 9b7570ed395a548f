// Package parquet reads the flat columns of a Parquet file, with their declared types.
package parquet

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
)

// Read returns a fork of parent that holds the file's table. isText names the columns
// of plain bytes that the user knows to be text.
func Read(ctx context.Context, parent *grid.Grid, data []byte, isText func(column string) bool) (g *grid.Grid, err error) {
	defer func() {
		if cause := recover(); cause != nil { // such as an offset beyond the file's end
			g, err = nil, damaged(fmt.Errorf("%v", cause))
		}
	}()
	g = parent.Fork(grid.FromDatabase)
	g.Report.Fact("format", "Parquet")
	if data, err = simplify(slices.Clip(data), g.Limits); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	readers, err := declare(g, file, isText)
	if err != nil {
		return nil, err
	}
	for _, group := range file.RowGroups() {
		first := g.Rows
		for range group.NumRows() {
			if err := g.EndRow(g.Rows + 1); err != nil {
				return nil, err
			}
		}
		for _, r := range readers {
			if err := r.read(ctx, g, group.ColumnChunks()[r.leaf], first); err != nil {
				return nil, err
			}
		}
	}
	return g, nil
}

func damaged(cause error) error {
	return fmt.Errorf("the Parquet file is damaged or cut short: %.200s\nhint: copy or export it again", render.Safe(cause.Error()))
}

// reader fills one column of a grid.
type reader struct {
	*grid.Column
	leaf  int
	spell speller
}

func declare(g *grid.Grid, file *parquet.File, isText func(string) bool) (readers []reader, err error) {
	var said report.Remarks
	elements := file.Metadata().Schema[1:] // the tree below its root, in preorder
	for _, column := range file.Root().Columns() {
		element := &elements[0]
		elements = elements[nodes(column):]
		if !column.Leaf() || column.Repeated() {
			said.Add(column.Name(), "", "left out, since lists, maps and structs are not read")
			continue
		}
		if err := g.AddColumn(column.Name()); err != nil {
			return nil, err
		}
		r := reader{Column: g.Columns[len(g.Columns)-1], leaf: column.Index()}
		var note string
		r.Declared.Type, r.spell, note = typeOf(column.Type(), element)
		if r.Declared.Type == grid.Blobs && isText(r.Name) {
			r.Declared.Type, r.spell = grid.Texts, spellText
		} else if note != "" {
			said.Add(r.Name, "", "%s", note)
		}
		readers = append(readers, r)
	}
	if readers == nil {
		return nil, errors.New("the Parquet file has only lists, maps and structs, which are not read\nhint: export their fields as columns")
	}
	said.AddTo(&g.Report)
	return readers, nil
}

func nodes(c *parquet.Column) int {
	n := 1
	for _, child := range c.Columns() {
		n += nodes(child)
	}
	return n
}

// read takes the chunk that holds the grid's last rows, from row on.
func (r reader) read(ctx context.Context, g *grid.Grid, chunk parquet.ColumnChunk, row int) error {
	values := parquet.NewColumnChunkValueReader(chunk)
	defer values.Close()
	batch := make([]parquet.Value, 1024)
	for {
		n, err := values.ReadValues(batch)
		if err != nil && !errors.Is(err, io.EOF) {
			return damaged(err)
		}
		if row+n > g.Rows || err != nil && row+n < g.Rows {
			return damaged(errors.New("a column has another number of rows than its group"))
		}
		for i, v := range batch[:n] {
			if v.IsNull() {
				continue
			}
			if err := r.PutTyped(row+i, r.spell(v)); err != nil {
				return err
			}
		}
		row += n
		if over := errors.Join(ctx.Err(), g.Limits.CheckBytes(g.Bytes())); over != nil || err != nil {
			return over
		}
	}
}
