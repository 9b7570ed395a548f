package delimited

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/records"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

// fit says how well a separator splits the start of a file.
type fit struct {
	separator byte
	rows      int // the header and those below it
	score     int // rows that split and fit the header, less those too long
	exact     int // rows as long as the header
	broken    bool
	plausible bool
}

func (f fit) compare(other fit) int {
	return slices.Compare([]int{f.score, f.exact}, []int{other.score, other.exact})
}

// guessSeparator tries each on the text in the window. Of those that fit equally
// it takes the one least likely to occur inside a cell.
func guessSeparator(w window.Window, header int, r *report.Report) byte {
	w.Source = nil
	var fits []fit
	for _, separator := range []byte("\t;|,") {
		if strings.IndexByte(w.Text, separator) < 0 {
			continue
		}
		if f := try(w, separator, header); f.plausible {
			fits = append(fits, f)
		}
	}
	if len(fits) == 0 {
		first := strings.TrimLeft(w.Text, " \r\n")
		first = first[:strings.IndexAny(first+"\n", "\r\n")]
		// The first line may be too long for the window, broken or bare separators.
		count := func(separator byte) int { return strings.Count(first, string(separator)) }
		separator := slices.MaxFunc([]byte("\t;|,"), func(a, b byte) int { return count(a) - count(b) })
		if count(separator) > 0 && try(w, separator, header).rows == 0 {
			return separator
		}
		if strings.ContainsAny(grid.Trim(first), " :~^\x01\x1f，；") {
			r.Note("no separator was found, so each line is one cell; --separator names one")
		}
		return grid.NoSeparator
	}
	slices.SortStableFunc(fits, func(a, b fit) int { return b.compare(a) })
	if len(fits) > 1 && fits[0].compare(fits[1]) == 0 && !fits[1].broken {
		r.Note("the file was split at each %s, though %s fits as well; --separator names the one to use",
			grid.SeparatorName(fits[0].separator), grid.SeparatorName(fits[1].separator))
	}
	return fits[0].separator
}

func try(w window.Window, separator byte, header int) fit {
	f := fit{separator: separator}
	head, err := records.ReadHead(newScanner(&w, separator).next, header)
	head, f.broken = records.WithoutBlanks(head), misquoted(err)
	if len(head) == 0 {
		return f
	}
	at := 0
	if header == 0 {
		at = records.FindHeader(head)
	}
	f.rows = len(head) - at
	width := len(head[at].Cells)
	for _, r := range head[at:] {
		switch {
		case r.Remark() && len(r.Cells) != width:
			f.rows--
		case r.Extent() > width:
			f.score--
		case len(r.Cells) > 1:
			f.score++
		}
		if len(r.Cells) == width {
			f.exact++
		}
	}
	f.plausible = width > 1 && (at == 0 || f.score*2 > f.rows || head[at-1].Comment())
	return f
}
