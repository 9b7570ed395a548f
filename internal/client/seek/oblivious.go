package seek

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/oblivious"
	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/protocol/pir"
)

// recordsPerKey is how many of a key's records the query may need.
func (p *Path) recordsPerKey() int {
	run := max(1, p.Index.Oblivious.Run)
	if p.Counted() { // the first has the number of them all
		return min(run, max(1, p.shape.MaxRows))
	}
	return run
}

// obliviousDemand is demand for an index that opens only under a whole key.
func (p *Path) obliviousDemand() (d pir.Demand, ok bool) {
	records := p.recordsPerKey()
	short := p.Counted() || !p.Index.Oblivious.Cut && records <= max(2, ShortRun/p.Index.PageBytes)
	return pir.Demand{Ends: p.Keys * records, Total: p.Keys * records}, short && len(p.equal) == len(p.Index.Columns)
}

// Inputs returns the keys that an oblivious index is asked about, which are at most Keys.
func (p *Path) Inputs() (inputs []oblivious.Input) {
	for _, points := range p.combinations() {
		key := make([]value.Value, len(points))
		for i, point := range points {
			key[i] = point.value
		}
		inputs = append(inputs, oblivious.InputOf(key))
	}
	return inputs
}

// sealed is the Search of an oblivious index. It finds rows in no order.
type sealed struct {
	path *Path
	// records has those of each token in turn.
	records []placed
}

// placed is a record, with the one page on which it can be.
type placed struct {
	oblivious.Record
	page int
}

// StartOblivious is Start, given the tokens of the Inputs.
func (p *Path) StartOblivious(directory []byte, tokens []oblivious.Token) (Search, error) {
	s := &sealed{path: p}
	if p.Index.PageCount() == 0 {
		return s, nil
	}
	for _, token := range tokens {
		for nth := range p.recordsPerKey() {
			s.records = append(s.records, placed{Record: token.Record(p.Schema.Salt, nth), page: p.Index.PageCount() - 1})
		}
	}
	left := make([]*placed, len(s.records))
	for i := range left {
		left[i] = &s.records[i]
	}
	slices.SortFunc(left, func(a, b *placed) int { return bytes.Compare(a.Tag[:], b.Tag[:]) })
	passed := 0
	_, err := pages.ReadDirectory(directory, func(from []byte, _ int) {
		for ; len(left) > 0 && bytes.Compare(left[0].Tag[:], from) < 0; left = left[1:] {
			left[0].page = max(0, passed-1)
		}
		passed++
	})
	if err != nil || passed != p.Index.PageCount() {
		return nil, pages.ErrDirectory
	}
	return s, nil
}

func (s *sealed) Pages() (numbers []int) {
	for _, r := range s.records {
		numbers = append(numbers, r.page)
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

var errRecord = errors.New("a row of a key is missing")

func (s *sealed) Finish(seal pages.Seal, read func(page int) []byte) (found []Row, matches int, err error) {
	codec, size := oblivious.Codec(s.path.Schema), oblivious.RecordBytes(s.path.Schema)
	open := func(r placed) (e pages.Entry, there bool, err error) {
		records, err := seal.Open(read(r.page), r.page)
		if entry, there := r.Find(records, size); there {
			_, err = codec.Read(&e, entry)
			return e, true, err
		}
		return e, false, err
	}
	var wanted []placed
	for own := range slices.Chunk(s.records, s.path.recordsPerKey()) {
		first, _, err := open(own[0])
		if err != nil {
			return nil, 0, err
		}
		rows := first.Position // or 0, for a key that is not there
		matches, wanted = matches+rows, append(wanted, own[:min(rows, len(own))]...)
	}
	if s.path.Counted() && matches > s.path.shape.MaxRows {
		return nil, matches, nil
	}
	if len(wanted) < matches {
		return nil, 0, errRecord
	}
	for _, r := range wanted {
		e, there, err := open(r)
		if !there {
			return nil, 0, cmp.Or(err, errRecord)
		}
		cells, invalid := codec.Values(&e)
		if err := cmp.Or(err, invalid); err != nil {
			return nil, 0, err
		}
		if passes, err := s.path.passes(cells); err != nil {
			return nil, 0, err
		} else if passes {
			found = append(found, Row{Cells: cells})
		}
	}
	return found, len(found), nil
}
