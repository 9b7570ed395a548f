package load

import (
	"slices"
	"strings"
)

// The header is looked for in the first records that are not blank.
const (
	headRecords = 200
	maxPreamble = 100
)

// readHead returns the first records that are not blank, from that line on, and
// the error that ended them early.
func readHead(next func() (record, error), from int) ([]record, error) {
	var head []record
	for size := 0; len(head) < headRecords && size < maxRow; {
		r, err := next()
		if err != nil {
			return head, err
		}
		if r.line >= from && !r.blank() {
			head = append(head, record{slices.Clone(r.cells), r.line, slices.Clone(r.numbers)})
			for _, cell := range r.cells {
				size += len(cell)
			}
		}
	}
	return head, nil
}

// extent counts the cells up to the last one that is not empty.
func (r record) extent() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

func (r record) blank() bool { return r.extent() == 0 }

func (r record) comment() bool {
	return strings.HasPrefix(r.cells[0], "#") || strings.HasPrefix(r.cells[0], "//") || r.fence()
}

func (r record) fence() bool { return r.extent() == 1 && strings.HasPrefix(r.cells[0], "```") }

// rule reports whether r is a line of dashes, as drawn below a header.
func (r record) rule() bool {
	return strings.Contains(strings.Join(r.cells, ","), "---") &&
		!slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Trim(cell, "-:+") != "" })
}

// shape is what the search for the header needs to know of a record.
type shape struct {
	record
	filled   int  // cells that are not empty
	distinct int  // different ones among those
	values   int  // numbers and dates, apart from years, which often name columns
	gap      bool // a blank line stands above
}

func isValue(cell string) bool {
	if readNumber(cell).styles != 0 {
		return true
	}
	return readDate(cell).orders != 0
}

func isYear(cell string) bool { return len(cell) == 4 && "1500" <= cell && cell < "2200" }

func shapeOf(head []record, i int) shape {
	s := shape{record: head[i]}
	seen := map[string]bool{"": true}
	for _, cell := range s.cells {
		if seen[cell] = true; cell != "" {
			s.filled++
		}
		if isValue(cell) && !isYear(cell) {
			s.values++
		}
	}
	s.distinct = len(seen) - 1
	if i > 0 {
		s.gap = s.line > head[i-1].line+1+lineBreaks(strings.Join(head[i-1].cells, ","))
	}
	return s
}

// overValues looks at the columns that hold numbers or dates below the first
// record, and counts those in which it has a word, and those in which a value.
func overValues(records []record) (words, values int) {
	below := records[1:min(len(records), 21)]
	for column, cell := range records[0].cells {
		balance := 0
		for _, r := range below {
			if column >= len(r.cells) || r.cells[column] == "" || isMissing(r.cells[column]) {
				continue
			}
			if isValue(r.cells[column]) {
				balance++
			} else {
				balance -= 4
			}
		}
		switch {
		case balance <= 0 || cell == "" || isMissing(cell):
		case !isValue(cell):
			words++
		case !isYear(cell):
			values++
		}
	}
	return words, values
}

// findHeader returns the first record that no later one displaces.
func findHeader(head []record) int {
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
func isComment(s, next shape, below []record) bool {
	switch {
	case !s.comment():
		return false
	case s.fence() || s.distinct == 1 && len(s.cells[0]) > 1 && next.extent() > 1:
		return true
	}
	sentence := strings.Contains(s.cells[0], " ") || strings.HasPrefix(s.cells[0], "##")
	if !sentence || next.comment() || next.values > 0 {
		return sentence && next.comment()
	}
	words, _ := overValues(below)
	return words > 0 || s.distinct == 1 || next.gap || len(s.cells) != len(next.cells)
}

// displaces reports whether record j is the header, and those from i up to it
// are titles or details of the export.
func displaces(head []record, shapes []shape, i, j int) bool {
	s, widest, fullest, longest := shapes[j], 0, 0, 0
	for _, above := range shapes[i:j] {
		widest, fullest, longest = max(widest, above.distinct), max(fullest, above.filled), max(longest, above.extent())
	}
	if s.distinct < widest || s.distinct < 2 || s.rule() {
		return false
	}
	wider := s.distinct > widest && s.extent() > longest
	if s.values > 0 { // names may be dates, but then the signs must be strong
		return wider && !isValue(s.cells[0]) && widest*2 <= s.distinct && (s.gap || widest == 1 && s.distinct > 2)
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
	// Among text alone, one name above a short row is a column of its own.
	return wider && (s.gap || widest*2 <= s.distinct && allSplit(head[j:]))
}

// allSplit reports whether there are rows below the first record, and nearly all
// have several cells.
func allSplit(records []record) bool {
	single := 0
	for _, r := range records {
		if len(r.cells) == 1 {
			single++
		}
	}
	return len(records) > 1 && single*10 < len(records)
}
