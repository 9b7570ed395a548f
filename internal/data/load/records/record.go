package records

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
)

// Record is a row of trimmed cells, from delimited text or a sheet.
type Record struct {
	Cells    []string
	Line     int            // on which it starts
	Storages []grid.Storage // of a sheet's cells
	Null     bool           // it is just "", which is how a table of one column writes NULL
}

func (r Record) clone() Record {
	r.Cells, r.Storages = slices.Clone(r.Cells), slices.Clone(r.Storages)
	return r
}

// Extent counts the cells up to the last one that is not empty.
func (r Record) Extent() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// Blank reports whether every cell is empty.
func (r Record) Blank() bool { return r.Extent() == 0 }

// Comment reports whether a record that is not blank starts as a comment does.
// So may a header, and data such as #1 or #ffcc00.
func (r Record) Comment() bool {
	return strings.HasPrefix(r.Cells[0], "#") || strings.HasPrefix(r.Cells[0], "//") || r.fence()
}

// Remark reports whether a record that is not blank is a comment by the look of
// it: its mark is followed by a space or doubled, or it is one cell of prose.
func (r Record) Remark() bool {
	first := r.Cells[0]
	return r.Comment() && (strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "##") || strings.HasPrefix(first, "// ") ||
		len(r.Cells) == 1 && (first == "#" || strings.Contains(first, " ")))
}

// fence reports whether r opens or closes a block of Markdown.
func (r Record) fence() bool { return r.Extent() == 1 && strings.HasPrefix(r.Cells[0], "```") }

// rule reports whether r is a line of dashes, as drawn below a header.
func (r Record) rule() bool {
	return strings.Contains(strings.Join(r.Cells, ","), "---") &&
		!slices.ContainsFunc(r.Cells, func(cell string) bool { return strings.Trim(cell, "-:+") != "" })
}
