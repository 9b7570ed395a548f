package render

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/table"
)

// csvPrinter does not use encoding/csv, which prints a lone empty cell as a
// blank line and cannot tell NULL from empty text.
type csvPrinter struct {
	out *bytes.Buffer
	Options
}

func newCSVPrinter(out *bytes.Buffer, columns []string, o Options) printer {
	p := &csvPrinter{out, o}
	p.row(header(columns))
	return p
}

func (p *csvPrinter) row(cells []cell) {
	for i, c := range cells {
		if i > 0 {
			p.out.WriteByte(',')
		}
		switch {
		case c.class == text:
			p.out.WriteString(p.field(c.text))
		case c.class == null && len(cells) == 1:
			p.out.WriteString(`""`)
		default:
			p.out.WriteString(c.text)
		}
	}
	p.out.WriteByte('\n')
}

func (p *csvPrinter) end() {}

func (p *csvPrinter) field(s string) string {
	if !p.Raw && formula(s) {
		if p.Guarded != nil {
			p.Guarded()
			p.Guarded = nil
		}
		s = "'" + s
	}
	if p.Terminal {
		s = escape(s, func(r rune) bool { return r != '\n' && harmful(r) })
	}
	// A spreadsheet in another locale would start a new cell at ; or a tab.
	if s == "" || strings.ContainsAny(s, ",;\t\"\r\n") || s != strings.TrimSpace(s) {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// formula reports whether a spreadsheet might run s.
func formula(s string) bool {
	if strings.HasPrefix(s, "\t") || strings.HasPrefix(s, "\r") {
		return true
	}
	s = strings.TrimLeftFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	first, _ := utf8.DecodeRuneInString(s)
	if first == '-' {
		_, isNumber := table.ScanNumber(s)
		return !isNumber && s != "-"
	}
	return strings.ContainsRune("=+@＝＋－＠", first)
}
