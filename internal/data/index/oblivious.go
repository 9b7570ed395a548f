package index

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"maps"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/oblivious"
	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// record is one of an oblivious index. It holds a row, or for a key with too many rows
// only their number, or is random bytes in place of a row that no key may open.
type record struct {
	oblivious.Record
	row, rows int32
}

// The values of record.row that are none.
const (
	countOnly = -1
	filler    = -2
)

// BuildOblivious is Build under two-sided privacy. Package oblivious has the format.
func (j Job) BuildOblivious(ctx context.Context, keyring *Keyring) (*Built, error) {
	size := oblivious.RecordBytes(j.Schema)
	b := &Built{Index: schema.Index{Columns: j.Key, Oblivious: &schema.Oblivious{PublicKey: keyring.public}}}
	b.PageBytes = integer.RoundUp(leastRows*size+pages.Overhead, pir.PageUnit)
	perPage := (b.PageBytes - pages.Overhead) / size
	count := integer.CeilDiv(j.Table.Rows, perPage)
	if b.PageBytes > schema.MaxPageBytes {
		return nil, j.tooWide()
	}
	if err := j.Admit(int64(count) * int64(b.PageBytes)); err != nil {
		return nil, err
	}
	codec := oblivious.Codec(j.Schema)
	encoded, err := encode(ctx, codec, j.Table)
	if err != nil {
		return nil, err
	}
	cells := func(row int32) []byte { return encoded.entries.at(row)[codec.PositionBytes():] }
	runs := j.runsByInput()
	err = keyring.learn(ctx, j.Threads, slices.Collect(maps.Keys(runs)), func(share float64) { j.Done(0.95 * share) })
	if err != nil {
		return nil, err
	}
	records := make([]record, 0, j.Table.Rows)
	for input, rows := range runs {
		// By value, since their order in the table is not the client's to know.
		slices.SortFunc(rows, func(a, b int32) int { return bytes.Compare(cells(a), cells(b)) })
		records = j.appendRecords(records, b.Oblivious, keyring.tokens[input], rows)
	}
	for len(records) < j.Table.Rows {
		var unknown oblivious.Token
		rand.Read(unknown[:])
		records = append(records, record{Record: unknown.Record(nil, 0), row: filler})
	}
	slices.SortFunc(records, func(a, b record) int { return bytes.Compare(a.Tag[:], b.Tag[:]) })

	b.DirectoryData = directoryOf(records, perPage)
	b.PageData, err = fill(ctx, j.Threads, count, b.PageBytes, j.Seal, func(page []byte, number int) {
		for i, r := range records[number*perPage : min(len(records), (number+1)*perPage)] {
			entry := pages.AppendNumber(nil, uint64(r.rows), codec.PositionBytes())
			if r.row >= 0 {
				entry = append(entry, cells(r.row)...)
			}
			copy(page[i*size:], entry)
			r.Seal(page[i*size:][:size])
		}
	})
	b.Pages, b.Directory = schema.BlobOf(b.PageData), schema.BlobOf(b.DirectoryData)
	j.Done(0.05)
	return b, err
}

// runsByInput returns the rows of each key without a NULL.
func (j Job) runsByInput() map[oblivious.Input][]int32 {
	runs, key := make(map[oblivious.Input][]int32, j.Table.Rows), make([]value.Value, len(j.Key))
	for row := range j.Table.Rows {
		for i, column := range j.Key {
			key[i] = value.Cell(j.Table.Columns[column], row)
		}
		if !slices.ContainsFunc(key, value.Value.IsNull) {
			input := oblivious.InputOf(key)
			runs[input] = append(runs[input], int32(row))
		}
	}
	return runs
}

// appendRecords appends those of one key, and notes in o how many they are.
func (j Job) appendRecords(records []record, o *schema.Oblivious, token oblivious.Token, rows []int32) []record {
	most := cmp.Or(j.Schema.MaxRows, shape.MaxRows)
	o.Run = max(o.Run, min(most, shape.PadList(len(rows))))
	if len(rows) > most {
		o.Cut = true
		return append(records, record{token.Record(j.Schema.Salt, 0), countOnly, int32(len(rows))})
	}
	for nth, row := range rows {
		records = append(records, record{token.Record(j.Schema.Salt, nth), row, int32(len(rows))})
	}
	return records
}

func directoryOf(records []record, perPage int) []byte {
	var w pages.DirectoryWriter
	for first := 0; first < len(records); first += perPage {
		from := records[first].Tag[:0]
		if first > 0 {
			from = from[:pages.SharedBytes(records[first-1].Tag[:], records[first].Tag[:])+1]
		}
		w.Stretch(from, min(perPage, len(records)-first))
	}
	return w.Finish(nil)
}
