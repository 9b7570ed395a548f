package render

import (
	"fmt"
	"strings"

	"github.com/mattn/go-runewidth"
)

const (
	gap = 2 // between columns
	// leastWidth is the narrowest that a column of text is made, which holds a date.
	leastWidth = 14
	// continued ends a line of a cell that goes on below.
	continued = "…"
)

// fit prints a table that is wider than the terminal, and reports whether it was.
// It leaves nothing out: long text wraps within its column, and if that is not
// enough, each row becomes a list of its cells.
func (p *tablePrinter) fit() bool {
	widths, excess := make([]int, len(p.widths)), gap*(len(p.widths)-1)-p.width
	for i := range widths {
		for _, row := range p.rows {
			widths[i] = max(widths[i], runewidth.StringWidth(row[i]))
		}
		excess += widths[i]
	}
	if excess <= 0 {
		p.widths = widths
		return false
	}
	for ; excess > 0; excess-- {
		widest := -1
		for i, width := range widths {
			if !p.numeric[i] && width > leastWidth && (widest < 0 || width > widths[widest]) {
				widest = i
			}
		}
		if widest < 0 {
			p.records()
			return true
		}
		widths[widest]--
	}
	p.widths = widths
	p.wrapped(p.rows[0])
	p.line(p.rule())
	for _, row := range p.rows[1:] {
		p.wrapped(row)
	}
	return true
}

func (p *tablePrinter) wrapped(row []string) {
	var lines [][]string
	for i, s := range row {
		for j, piece := range wrap(s, p.widths[i]) {
			if j == len(lines) {
				lines = append(lines, make([]string, len(row)))
			}
			lines[j][i] = piece
		}
	}
	for _, line := range lines {
		p.line(line)
	}
}

func (p *tablePrinter) records() {
	names, rows := p.rows[0], p.rows[1:]
	nameWidth := 0
	for _, name := range names {
		nameWidth = max(nameWidth, min(runewidth.StringWidth(name), p.width/2))
	}
	p.widths, p.numeric = []int{nameWidth, p.width - nameWidth - gap}, []bool{false, false}
	if len(rows) == 0 {
		p.out.WriteString("(no rows)\n")
	}
	for n, row := range rows {
		title := fmt.Sprintf("-- row %d ", n+1)
		p.out.WriteString(title + strings.Repeat("-", max(0, p.width-len(title))) + "\n")
		for i, s := range row {
			p.wrapped([]string{names[i], s})
		}
	}
}

// wrap cuts text into lines of a width, after a space where one is near the end.
func wrap(s string, width int) (lines []string) {
	room := max(2, width-runewidth.StringWidth(continued))
	for left := runewidth.StringWidth(s); left > width; {
		line := runewidth.Truncate(s[:min(len(s), 64*room)], room, "") // a long cell is not measured again for each line
		if space := strings.LastIndexByte(line, ' '); space >= len(line)/2 && space > 0 {
			line = line[:space+1]
		}
		if line == "" || line == s {
			break
		}
		lines, s, left = append(lines, line+continued), s[len(line):], left-runewidth.StringWidth(line)
	}
	return append(lines, s)
}
