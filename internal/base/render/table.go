package render

import (
	"bytes"
	"strings"

	"github.com/mattn/go-runewidth"
)

// maxPadding is the widest cell that others are padded to. A wider one prints
// whole and shifts only its own row.
const maxPadding = 120

type tablePrinter struct {
	out     *bytes.Buffer
	rows    [][]string // the header first
	widths  []int
	numeric []bool
	width   int // of the terminal, or 0
}

func newTablePrinter(out *bytes.Buffer, columns []string, width int) printer {
	p := &tablePrinter{out: out, width: width, widths: make([]int, len(columns)), numeric: make([]bool, len(columns))}
	p.row(header(columns))
	return p
}

func (p *tablePrinter) row(cells []cell) {
	row := make([]string, len(cells))
	for i, c := range cells {
		row[i] = Safe(c.text)
		if c.class == null {
			row[i] = "NULL"
		}
		p.numeric[i] = p.numeric[i] || c.class == number
		if width := runewidth.StringWidth(row[i]); width <= maxPadding {
			p.widths[i] = max(p.widths[i], width)
		}
	}
	p.rows = append(p.rows, row)
}

func (p *tablePrinter) rule() []string {
	rule := make([]string, len(p.widths))
	for i, width := range p.widths {
		rule[i] = strings.Repeat("-", max(width, 1))
	}
	return rule
}

func (p *tablePrinter) end() {
	if p.width > 0 && p.fit() {
		return
	}
	p.line(p.rows[0])
	p.line(p.rule())
	for _, row := range p.rows[1:] {
		p.line(row)
	}
}

func (p *tablePrinter) line(row []string) {
	for i, s := range row {
		if i > 0 {
			p.out.WriteString("  ")
		}
		switch {
		case p.numeric[i]:
			s = runewidth.FillLeft(s, p.widths[i])
		case i < len(row)-1:
			s = runewidth.FillRight(s, p.widths[i])
		}
		p.out.WriteString(s)
	}
	p.out.WriteByte('\n')
}
