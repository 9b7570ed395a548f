package scan

import (
	"context"
	"fmt"

	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/view"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
)

// Viewed is a view of a table in the clear.
type Viewed struct {
	Clear
	view *view.View
}

// NewViewed returns a view of which a query reads these columns.
func NewViewed(v *view.View, read []int) Viewed {
	return Viewed{Clear{Table: features.New(v.Schema, v.Table(read))}, v}
}

// ShardOfView returns a view of which a shard has the rows from first on.
func ShardOfView(v *view.View, rows *table.Table, first int) Viewed {
	own := features.New(v.Schema, rows)
	own.First = first
	return Viewed{Clear{Table: own}, v}
}

func (t Viewed) mask(ctx context.Context, j *Job, v []he.Ciphertext) (tracecomp.Masked, error) {
	bins := t.view.Outline.Bins
	return t.maskWith(ctx, j, v, func(words tracecomp.Words) tracecomp.Words {
		if bins.Classes == 0 || !j.Plan.Shape.Aggregate() {
			return words
		}
		return banded{words, len(j.Plan.Words.Words), bins.Classes * bins.Height, t.view}
	})
}

func (t Viewed) labels(rows int, seed [32]byte) []uint32 {
	if t.view.Outline.Bins.Labels > 0 {
		return t.view.Labels(seed)
	}
	return shuffled(rows, seed)
}

// banded has every word once for each band of schema.Bins. It is 0 outside that band,
// and in the slots that no row fills.
type banded struct {
	tracecomp.Words
	count, slots int // of the words, and of a band
	view         *view.View
}

func (b banded) Empty(word, from, to int) bool {
	start := word / b.count * b.slots
	return b.Words.Empty(word%b.count, max(from, start), min(to, start+b.slots))
}

func (b banded) Fill(out he.SlotVector, word, from int) {
	b.Words.Fill(out, word%b.count, from)
	start := word / b.count * b.slots
	for i := range out {
		if slot := from + i; slot < start || slot >= start+b.slots || !b.view.Filled(slot) {
			out[i] = 0
		}
	}
}

func (b banded) Name(word int) string {
	name := b.Words.Name(word % b.count)
	if name == "" {
		return ""
	}
	return fmt.Sprint(name, " in band ", word/b.count)
}
