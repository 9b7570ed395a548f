// Package delimited reads CSV, TSV and their kin.
package delimited

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/records"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([\t!#-/:-@^|~])"?[,;\t ]*(\r\n|\r|\n)`)

// Options override the guesses.
type Options struct {
	Separator byte // 0 to guess
	Tabs      bool // the separator is a tab, unless the file names another
	Header    int  // as for records.Read
}

// Read puts the text's cells in the grid.
func Read(g *grid.Grid, w *window.Window, o Options) error {
	g.Source, g.Separator = grid.FromText, o.Separator
	if m := separatorLine.FindStringSubmatch(w.Text); m != nil && o.Header != 1 {
		w.Text, w.Line = w.Text[len(m[0]):], 2
		g.Separator = cmp.Or(g.Separator, m[1][0])
	}
	if g.Separator == 0 && o.Tabs {
		g.Separator = '\t'
	}
	if g.Separator == 0 {
		g.Separator = guessSeparator(*w, o.Header, &g.Report)
	}
	g.Report.Fact("format", "delimited text")
	g.Report.Fact("separator", "%s", grid.SeparatorName(g.Separator))
	s := newScanner(w, g.Separator)
	s.backslashes = usesBackslashes(*w, g.Separator)
	if err := records.Read(g, o.Header, s.next); err != nil {
		return err
	}
	s.describe(&g.Report)
	return nil
}

// usesBackslashes looks through the window for a quote that a backslash escapes,
// so that the cells before it are read by the same rule.
func usesBackslashes(w window.Window, separator byte) bool {
	if !strings.Contains(w.Text, `\"`) {
		return false
	}
	w.Source = nil
	s := newScanner(&w, separator)
	for err := error(nil); err == nil && !s.backslashes; {
		_, err = s.next()
	}
	return s.backslashes
}
