package load

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

var (
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=([\t!#-/:-@^|~])"?[,;\t ]*(\r\n|\r|\n)`)
	markup        = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table)[\s>]`)
)

func (l *loader) readDelimited(w *window) (*grid, error) {
	separator := l.separator
	if m := separatorLine.FindStringSubmatch(w.text); m != nil && l.header != 1 {
		w.text, w.line = w.text[len(m[0]):], 2
		if separator == 0 {
			separator = m[1][0]
		}
	}
	if separator == 0 && l.format == tsvFormat {
		separator = '\t'
	}
	if separator == 0 {
		separator = l.guessSeparator(*w)
	}
	l.report.fact("format", "delimited text")
	l.report.fact("separator", "%s", separatorName(separator))
	g := l.newGrid(typedByContent, "line")
	g.separator = separator
	return g, l.readRecords(g, newRecords(w, separator))
}

// newRecords returns the records of the text, one at each call.
func newRecords(w *window, separator byte) func() (record, error) {
	s := &scanner{window: w, separator: separator, comments: true}
	return func() (record, error) {
		r, err := s.next()
		s.comments = s.comments && (r.blank() || r.comment())
		return r, err
	}
}

func separatorName(separator byte) string {
	for _, name := range []string{"comma", "semicolon", "tab", "bar", "space", "none"} {
		if separatorNames[name] == separator {
			return name
		}
	}
	return string(rune(separator))
}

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
func (l *loader) guessSeparator(w window) byte {
	w.source = nil
	var fits []fit
	for _, separator := range []byte("\t;|,") {
		if strings.IndexByte(w.text, separator) < 0 {
			continue
		}
		if f := l.try(w, separator); f.plausible {
			fits = append(fits, f)
		}
	}
	if len(fits) == 0 {
		first := strings.TrimLeft(w.text, " \r\n")
		first = first[:strings.IndexAny(first+"\n", "\r\n")]
		// The first line may be too long for the window, broken or bare separators.
		count := func(separator byte) int { return strings.Count(first, string(separator)) }
		separator := slices.MaxFunc([]byte("\t;|,"), func(a, b byte) int { return count(a) - count(b) })
		if count(separator) > 0 && l.try(w, separator).rows == 0 {
			return separator
		}
		if strings.ContainsAny(trim(first), " :~^\x01\x1f，；") {
			l.report.note("no separator was found, so each line is one cell; --separator names one")
		}
		return noSeparator
	}
	slices.SortStableFunc(fits, func(a, b fit) int { return b.compare(a) })
	if len(fits) > 1 && fits[0].compare(fits[1]) == 0 && !fits[1].broken {
		l.report.note("the file was split at each %s, though %s fits as well; --separator names the one to use",
			separatorName(fits[0].separator), separatorName(fits[1].separator))
	}
	return fits[0].separator
}

func (l *loader) try(w window, separator byte) fit {
	f := fit{separator: separator}
	head, err := readHead(newRecords(&w, separator), l.header)
	f.broken = errors.Is(err, errAfterQuote) || errors.Is(err, errOpenQuote)
	if len(head) == 0 {
		return f
	}
	at := 0
	if l.header == 0 {
		at = findHeader(head)
	}
	f.rows = len(head) - at
	width := len(head[at].cells)
	for _, r := range head[at:] {
		switch {
		case r.extent() > width:
			f.score--
		case len(r.cells) > 1:
			f.score++
		}
		if len(r.cells) == width {
			f.exact++
		}
	}
	f.plausible = width > 1 && (at == 0 || f.score*2 > f.rows || head[at-1].comment())
	return f
}
