package admit

import (
	"bufio"
	"encoding/binary"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// HeaderBytes bounds the memory that the header of the next frame takes once it
// is decoded: two bytes of JSON can stand for a struct in a growing slice.
func HeaderBytes(in *bufio.Reader) int64 {
	prefix, err := in.Peek(12)
	if err != nil {
		return 0 // reading the frame will fail as well
	}
	return 128 * min(1<<18, int64(binary.LittleEndian.Uint32(prefix[8:])))
}

// KeyBytes returns the memory of a key set in a server, with its rings' tables,
// and the most that it takes on its way in, when an engine may copy its rows.
func KeyBytes(spec *keys.Spec) (held, loading int64) {
	_, bytes := spec.Cost()
	for _, ring := range []he.Params{spec.Big, spec.Small()} {
		held += 5 * cost.Model{Params: ring}.Bytes(len(ring.Q)+len(ring.P))
	}
	return held + bytes, held + bytes + bytes/2
}

// QueryBytes returns the memory of a plan with its query's ciphertexts.
func QueryBytes(p *plan.Plan) int64 {
	ciphertexts := int64(p.Program.Queries()+1) * 2 * cost.Model{Params: p.Big}.Bytes(p.Program.Top())
	return ciphertexts + nodeBytes*int64(len(p.Program.Noise())) + wordBytes*int64(len(p.Words.Words))
}

const (
	nodeBytes = 512
	wordBytes = 256
	// A circuit grows by the entries of its lookups, each with a feature and a
	// share of the expansion, until it meets its own bound.
	entryBytes      = 2560
	maxCircuitBytes = 640 << 20
	// No circuit orders keys of this many bits in all, nor is a wider row of use.
	maxOrderedBits = 1 << 19
	maxWords       = 1 << 21
)

// PlanningBytes bounds the memory that plan.Build takes for a valid shape. It
// refuses those that only planning itself would find too large, at great cost.
func PlanningBytes(t *schema.Schema, q *shape.Shape) (int64, error) {
	var entries, ordered, words int64
	for _, leaf := range q.Where.Leaves() {
		if entries += 16; leaf.Op == shape.Fixed || leaf.Op == shape.Null || leaf.Op == shape.Columns {
			continue
		}
		c := &t.Columns[leaf.Column]
		entries += int64(len(c.Values))
		switch {
		case leaf.Op == shape.In:
			entries += 4 * int64(leaf.Size) * int64(min(c.KeyBits+4, 80))
		case leaf.Op != shape.Like || t.Sealed != nil:
			entries, ordered = entries+12*int64(c.KeyBits), ordered+int64(c.KeyBits)
		case c.Values == nil:
			for i, part := range leaf.Parts {
				window := int64(part+1) * int64(4*c.CharBits+4)
				if entries += window; i > 0 && i < len(leaf.Parts)-1 {
					entries += int64(c.Chars) * (window/16 + 64)
				}
			}
		}
	}
	for _, column := range q.Columns {
		if words += int64(t.Columns[column].CellBits/16 + 1); t.Sealed != nil && t.Columns[column].Numeric() {
			words += int64(t.Columns[column].CellBits / t.Sealed.LimbBits)
		}
	}
	for _, total := range q.Totals {
		if words++; total.Sum {
			words += formulaBits(t, total.Of)
		}
	}
	if ordered > maxOrderedBits || words > maxWords {
		return 0, fault.New(fault.ErrQuery, "the query is too large for the widths of its columns\nhint: leave out the widest column")
	}
	return min(entries*entryBytes, maxCircuitBytes) + words*wordBytes, nil
}

// formulaBits bounds a formula's width, with 4 bits for each decimal of scale.
func formulaBits(t *schema.Schema, f shape.Formula) int64 {
	switch {
	case f.Operator != "":
		return 1 + formulaBits(t, f.Operands[0]) + formulaBits(t, f.Operands[1])
	case f.Number != nil:
		return int64(1 + f.Number.BitLen() + 4*f.Scale)
	}
	c := &t.Columns[f.Column]
	if c.Base == nil { // in the box of an encrypted table
		return int64(c.CellBits)
	}
	return int64(2 + max(c.CellBits, c.Base.BitLen()) + 4*c.Scale)
}
