package records

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

// The header is looked for in the first records that are not blank.
const (
	headRecords = 200
	maxPreamble = 100
)

// ReadHead returns the first records that are more than an empty line, from that
// line on, and the error that ended them early.
func ReadHead(next func() (Record, error), from int) ([]Record, error) {
	var head []Record
	for filled, size := 0, 0; filled < headRecords && size < grid.MaxRow; {
		r, err := next()
		if err != nil {
			return head, err
		}
		if r.Line < from || r.Blank() && (!r.Null && len(r.Cells) < 2 || filled == 0) {
			continue
		}
		head = append(head, r.clone())
		for _, cell := range r.Cells {
			size += len(cell) + cellOverhead
		}
		if !r.Blank() {
			filled++
		}
	}
	return head, nil
}

// cellOverhead is about what an empty cell takes in memory.
const cellOverhead = 64

// WithoutBlanks returns the records that hold something.
func WithoutBlanks(records []Record) []Record {
	return slices.DeleteFunc(slices.Clone(records), Record.Blank)
}

// shape is what the search for the header needs to know of a record.
type shape struct {
	Record
	filled   int  // cells that are not empty
	distinct int  // different ones among those
	values   int  // numbers and dates, apart from years, which often name columns
	gap      bool // a blank line stands above
}

func isValue(cell string) bool {
	if numeral.Read(cell).Styles != 0 {
		return true
	}
	return calendar.Read(cell).Orders != 0
}

func isYear(cell string) bool { return len(cell) == 4 && "1500" <= cell && cell < "2200" }

func shapeOf(head []Record, i int) shape {
	s := shape{Record: head[i]}
	seen := map[string]bool{"": true}
	for _, cell := range s.Cells {
		seen[cell] = true
		if cell != "" {
			s.filled++
		}
		if isValue(cell) && !isYear(cell) {
			s.values++
		}
	}
	s.distinct = len(seen) - 1
	if i > 0 {
		s.gap = s.Line > head[i-1].Line+1+window.LineBreaks(strings.Join(head[i-1].Cells, ","))
	}
	return s
}

// overValues looks at the columns that hold numbers or dates below the first
// record, and counts those in which it has a word, and those in which a value.
func overValues(records []Record) (words, values int) {
	below := records[1:min(len(records), 21)]
	for column, cell := range records[0].Cells {
		balance := 0
		for _, r := range below {
			if column >= len(r.Cells) || r.Cells[column] == "" || numeral.IsMissing(r.Cells[column]) {
				continue
			}
			if isValue(r.Cells[column]) {
				balance++
			} else {
				balance -= 4
			}
		}
		switch {
		case balance <= 0 || cell == "" || numeral.IsMissing(cell):
		case !isValue(cell):
			words++
		case !isYear(cell):
			values++
		}
	}
	return words, values
}

// FindHeader returns the first record that no later one displaces.
func FindHeader(head []Record) int {
	shapes := make([]shape, min(len(head), maxPreamble))
	for i := range shapes {
		shapes[i] = shapeOf(head, i)
	}
	at := 0
	for at+1 < len(shapes) {
		next := at + 1
		if !isComment(shapes[at], shapes[next], head[next:]) {
			for next < len(shapes) && !displaces(head, shapes, at, next) {
				next++
			}
		}
		if next == len(shapes) {
			break
		}
		at = next
	}
	return at
}

// isComment tells a comment from a header that starts with #.
func isComment(s, next shape, below []Record) bool {
	switch {
	case !s.Comment():
		return false
	case s.fence() || s.distinct == 1 && len(s.Cells[0]) > 1 && next.Extent() > 1:
		return true
	}
	sentence := strings.Contains(s.Cells[0], " ") || strings.HasPrefix(s.Cells[0], "##")
	switch {
	case !sentence:
		return false
	case next.Comment() && (next.Remark() || len(s.Cells) != len(next.Cells) || len(s.Cells) == 1):
		return true
	case next.Comment() || next.values > 0: // it is data, such as #1 or #ffcc00
		return false
	}
	words, _ := overValues(below)
	return words > 0 || s.distinct == 1 || next.gap || len(s.Cells) != len(next.Cells)
}

// displaces reports whether record j is the header, and those from i up to it
// are titles or details of the export.
func displaces(head []Record, shapes []shape, i, j int) bool {
	s, widest, fullest, longest := shapes[j], 0, 0, 0
	for _, above := range shapes[i:j] {
		widest, fullest, longest = max(widest, above.distinct), max(fullest, above.filled), max(longest, above.Extent())
	}
	if s.distinct < widest || s.distinct < 2 || s.rule() {
		return false
	}
	wider := s.distinct > widest && s.Extent() > longest
	if s.values > 0 { // names may be dates, but then the signs must be strong
		return wider && !isValue(s.Cells[0]) && widest*2 <= s.distinct && (s.gap || widest == 1 && s.distinct > 2)
	}
	if j-i > 2 { // a header with rows of its own stays the header
		if words, _ := overValues(head[i:j]); words > 0 && widest > 1 && shapes[i].distinct == widest && !wider {
			return false
		}
	}
	words, _ := overValues(head[j:])
	apart := s.gap && j+1 < len(shapes) && !shapes[j+1].gap // not just double-spaced
	if words > 0 && (s.filled > fullest || widest*2 <= s.distinct || apart) {
		return true
	}
	// Among text alone, several lines of several cells are a table whose rows widen,
	// and one name above a short row is a column of its own.
	table := j-i > 1 && shapes[i].distinct > 1 && shapes[i+1].distinct > 1
	return wider && (s.gap || !table && widest*2 <= s.distinct && allSplit(head[j:]))
}

// allSplit reports whether there are rows below the first record, and nearly all
// have several cells.
func allSplit(records []Record) bool {
	single := 0
	for _, r := range records {
		if len(r.Cells) == 1 {
			single++
		}
	}
	return len(records) > 1 && single*10 < len(records)
}
