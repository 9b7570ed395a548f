package seek

import (
	"bytes"
	"slices"

	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

// Search is a Path followed with its constants.
type Search interface {
	// Pages returns the numbers of the pages to read, ascending.
	Pages() []int
	// Finish opens the pages, which read returns. It returns the rows in them that
	// match, and the number of all matches.
	Finish(seal pages.Seal, read func(page int) []byte) (found []Row, matches int, err error)
}

// sorted is the Search of an index in the order of its keys. It finds rows in the
// table's order.
type sorted struct {
	path *Path
	keys keyRanges
	// wanted are the pages to read, ascending. unread counts the matches in others.
	wanted []page
	unread int
	// long has the entries that the directory holds.
	long []byte
}

// page is one that has some of the keys. All of its rows do if it is inside.
type page struct {
	number, rows int
	inside       bool
}

// Start finds the pages to read. It goes through the whole directory, wherever they are.
func (p *Path) Start(directory []byte) (Search, error) {
	s := &sorted{path: p, keys: p.ranges()}
	var open page // the stretch before the one in hand
	passed := 0   // the bounds of the keys up to its start
	end := func(cut bool) {
		if open.rows > 0 && (cut || open.inside) {
			s.wanted = append(s.wanted, page{open.number, open.rows, !cut})
		}
		open.number += min(open.rows, 1)
	}
	var err error
	s.long, err = pages.ReadDirectory(directory, func(from []byte, rows int) {
		before := passed
		for passed < len(s.keys) && bytes.Compare(s.keys[passed], from) < 0 {
			passed++
		}
		end(passed > before)
		if passed < len(s.keys) && bytes.Equal(s.keys[passed], from) {
			passed++
		}
		open.rows, open.inside = rows, passed%2 == 1
	})
	end(passed < len(s.keys))
	if err != nil || open.number != p.Index.PageCount() {
		return nil, pages.ErrDirectory
	}
	s.leaveOutWhatIsCounted()
	return s, nil
}

// leaveOutWhatIsCounted drops the pages that lie inside the keys, if the query will
// need no more than the number of their rows.
func (s *sorted) leaveOutWhatIsCounted() {
	inside := 0
	for _, p := range s.wanted {
		if p.inside {
			inside += p.rows
		}
	}
	if s.path.Counted() && inside > s.path.shape.MaxRows {
		s.wanted, s.unread = slices.DeleteFunc(s.wanted, func(p page) bool { return p.inside }), inside
	}
}

func (s *sorted) Pages() []int {
	numbers := make([]int, len(s.wanted))
	for i, p := range s.wanted {
		numbers[i] = p.number
	}
	return numbers
}

// Row is a row of the table, with a value for each column.
type Row struct {
	Position int
	Cells    []value.Value
}

func (s *sorted) Finish(seal pages.Seal, read func(page int) []byte) (found []Row, matches int, err error) {
	r := reader{sorted: s, codec: pages.Codec{Schema: s.path.Schema, Key: s.path.Index.Columns}}
	for _, p := range s.wanted {
		entries, err := seal.Open(read(p.number), p.number)
		for i := 0; i < p.rows && err == nil; i++ {
			entries, err = r.next(entries)
		}
		if err != nil {
			return nil, 0, err
		}
	}
	for entries := s.long; len(entries) > 0; {
		if entries, err = r.next(entries); err != nil {
			return nil, 0, err
		}
	}
	slices.SortFunc(r.found, func(a, b Row) int { return a.Position - b.Position })
	return r.found, s.unread + len(r.found), nil
}

// reader collects the entries that match.
type reader struct {
	*sorted
	codec pages.Codec
	entry pages.Entry
	key   []byte
	found []Row
}

// next tests the first of the entries, and returns the others.
func (r *reader) next(entries []byte) (rest []byte, err error) {
	if rest, err = r.codec.Read(&r.entry, entries); err != nil {
		return nil, err
	}
	r.key = r.codec.AppendKey(r.key[:0], &r.entry)
	if !r.keys.contains(r.key) {
		return rest, nil
	}
	cells, err := r.codec.Values(&r.entry)
	if err != nil {
		return nil, err
	}
	passes, err := r.path.passes(cells)
	if passes {
		r.found = append(r.found, Row{r.entry.Position, cells})
	}
	return rest, err
}

// passes reports whether a row meets the terms that its key does not settle.
func (p *Path) passes(cells []value.Value) (bool, error) {
	if err := p.Schema.Compute(cells); err != nil {
		return false, err
	}
	cell := p.Schema.WithKeys(func(column int) value.Value { return cells[column] })
	return !slices.ContainsFunc(p.rest, func(t term) bool { return !t.Matches(t.constants, cell) }), nil
}
