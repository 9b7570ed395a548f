package seek

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"sort"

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
	path   *Path
	tokens []oblivious.Token
	// starts has the least tag that each page may hold.
	starts []oblivious.Tag
}

// StartOblivious is Start, given the tokens of the Inputs.
func (p *Path) StartOblivious(directory []byte, tokens []oblivious.Token) (Search, error) {
	s := &sealed{path: p}
	if p.Index.PageCount() == 0 {
		return s, nil
	}
	_, err := pages.ReadDirectory(directory, func(from []byte, _ int) {
		var start oblivious.Tag
		copy(start[:], from)
		s.starts = append(s.starts, start)
	})
	if err != nil || len(s.starts) != p.Index.PageCount() {
		return nil, pages.ErrDirectory
	}
	s.tokens = tokens
	return s, nil
}

// place returns a token's nth record, and the one page on which it can be.
func (s *sealed) place(token oblivious.Token, nth int) (r oblivious.Record, page int) {
	r = token.Record(s.path.Schema.Salt, nth)
	return r, sort.Search(len(s.starts)-1, func(i int) bool { return bytes.Compare(r.Tag[:], s.starts[i+1][:]) < 0 })
}

func (s *sealed) Pages() (numbers []int) {
	for _, token := range s.tokens {
		for nth := range s.path.recordsPerKey() {
			_, page := s.place(token, nth)
			numbers = append(numbers, page)
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

var errRecord = errors.New("a row of a key is missing")

func (s *sealed) Finish(seal pages.Seal, read func(page int) []byte) (found []Row, matches int, err error) {
	codec, size := oblivious.Codec(s.path.Schema), oblivious.RecordBytes(s.path.Schema)
	open := func(token oblivious.Token, nth int) (e pages.Entry, there bool, err error) {
		r, page := s.place(token, nth)
		records, err := seal.Open(read(page), page)
		if entry, there := r.Find(records, size); there {
			_, err = codec.Read(&e, entry)
			return e, true, err
		}
		return e, false, err
	}
	runs := make([]int, len(s.tokens))
	for i, token := range s.tokens {
		first, _, err := open(token, 0)
		if err != nil {
			return nil, 0, err
		}
		runs[i] = first.Position // or 0, for a key that is not there
		matches += runs[i]
	}
	if s.path.Counted() && matches > s.path.shape.MaxRows {
		return nil, matches, nil
	}
	for i, token := range s.tokens {
		if runs[i] > s.path.recordsPerKey() {
			return nil, 0, errRecord
		}
		for nth := range runs[i] {
			e, there, err := open(token, nth)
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
	}
	return found, len(found), nil
}
