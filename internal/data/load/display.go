package load

import (
	"regexp"
	"strings"
)

// display is what a number format makes of a number.
type display struct {
	date, clock bool
	digits      int // that zeros pad it to, as in a postal code
}

// decoration matches the parts of a format that stand for no digit or date.
var decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)

func (w *workbook) display(style int) display {
	d, known := w.formats[style]
	if known {
		return d
	}
	s, err := w.file.GetStyle(style)
	switch {
	case err != nil: // an unknown style shows the plain number
		return d
	case s.CustomNumFmt != nil:
		code, _, _ := strings.Cut(strings.ToLower(decoration.ReplaceAllString(*s.CustomNumFmt, "")), ";")
		d.clock = strings.ContainsAny(code, "hs:")
		d.date = strings.ContainsAny(code, "dy") || !d.clock && strings.Contains(code, "m")
		if code == *s.CustomNumFmt && strings.Trim(code, "0") == "" {
			d.digits = len(code)
		}
	default: // the built-in formats of ECMA-376, part 1, 18.8.30
		in := func(low, high int) bool { return low <= s.NumFmt && s.NumFmt <= high }
		d.clock = in(18, 21) || in(32, 35) || in(45, 47)
		d.date = !d.clock && (in(14, 22) || in(27, 36) || in(50, 58))
	}
	w.formats[style] = d
	return d
}
