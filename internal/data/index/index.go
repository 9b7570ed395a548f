// Package index builds the indexes of a table in the clear: it sorts the rows by a
// key, and cuts them into pages. Package pages has the format.
package index

import (
	"context"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

// Built is an index with its bytes.
type Built struct {
	schema.Index
	PageData, DirectoryData []byte
}

// Job is the building of one index.
type Job struct {
	Schema *schema.Schema
	Table  *table.Table
	// Key lists the columns of the key.
	Key  []int
	Seal pages.Seal
	// Admit hears the bytes of the index before they are taken, and may refuse them.
	Admit func(bytes int64) error
	// Done hears of each share of the work.
	Done    func(share float64)
	Threads int
}

// Build sorts the table and fills the pages.
func (j Job) Build(ctx context.Context) (*Built, error) {
	codec := pages.Codec{Schema: j.Schema, Key: j.Key}
	rows, err := encode(ctx, codec, j.Table)
	if err != nil {
		return nil, err
	}
	j.Done(0.3)
	b := &Built{Index: schema.Index{Columns: j.Key, PageBytes: pageBytes(rows.entries)}}
	if b.PageBytes > schema.MaxPageBytes {
		return nil, j.tooWide()
	}
	var long []byte
	order := make([]int32, 0, j.Table.Rows)
	for row := range int32(j.Table.Rows) {
		if entry := rows.entries.at(row); len(entry) > b.PageBytes-pages.Overhead {
			long = append(long, entry...)
		} else {
			order = append(order, row)
		}
	}
	sortByKey(order, rows.keys)
	j.Done(0.3)

	cut := newCutter(codec, rows, order, b.PageBytes-pages.Overhead).cut()
	b.Spread, b.DirectoryData = cut.spread(), cut.directory.Finish(long)
	for i, column := range j.Key {
		b.Runs[i].Case = caseOf(j.Table.Columns[column])
	}
	if len(b.DirectoryData) > schema.MaxDownload {
		return nil, fault.Usage("the keys of %s are too long for an index\nhint: index a shorter column", j.Schema.Name)
	}
	count := len(cut.starts) - 1
	if err := j.Admit(int64(count)*int64(b.PageBytes) + int64(len(b.DirectoryData))); err != nil {
		return nil, err
	}
	j.Done(0.1)
	b.PageData, err = fill(ctx, j.Threads, count, b.PageBytes, j.Seal, func(page []byte, number int) {
		for _, row := range order[cut.starts[number]:cut.starts[number+1]] {
			page = page[copy(page, rows.entries.at(row)):]
		}
	})
	b.Pages, b.Directory = schema.BlobOf(b.PageData), schema.BlobOf(b.DirectoryData)
	j.Done(0.3)
	return b, err
}

func (j Job) tooWide() error {
	return fault.Usage("the rows of %s are too wide for an index\nhint: leave out its widest columns with --return", j.Schema.Name)
}

// fill returns that many sealed pages, whose contents write gives.
func fill(ctx context.Context, threads, count, size int, seal pages.Seal, write func(page []byte, number int)) ([]byte, error) {
	const batch = 1024
	data := make([]byte, count*size)
	return data, par.For(ctx, threads, integer.CeilDiv(count, batch), func(job int) error {
		for number := job * batch; number < min(count, (job+1)*batch); number++ {
			page := data[number*size:][:size]
			write(page, number)
			seal.Close(page, number)
		}
		return nil
	})
}

func caseOf(c *table.Column) schema.Case {
	has := func(first, last rune) bool {
		return strings.ContainsFunc(c.Data, func(r rune) bool { return first <= r && r <= last })
	}
	switch {
	case !has('A', 'Z'):
		return schema.LowerCase
	case !has('a', 'z'):
		return schema.UpperCase
	}
	return ""
}
