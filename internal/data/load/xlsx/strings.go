package xlsx

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// sharedStrings holds the texts that cells refer to by number.
type sharedStrings struct {
	joined strings.Builder
	ends   []uint32
}

func (s *sharedStrings) at(i int) (string, bool) {
	switch {
	case i < 0 || i >= len(s.ends):
		return "", false
	case i == 0:
		return s.joined.String()[:s.ends[0]], true
	}
	return s.joined.String()[s.ends[i-1]:s.ends[i]], true
}

func (w *Workbook) readStrings(part string) error {
	return w.walk(part, func(p *partReader, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		c, err := p.content()
		w.strings.joined.WriteString(unescape(c.text))
		w.strings.ends = append(w.strings.ends, uint32(w.strings.joined.Len()))
		return err
	})
}

// escapes matches a run of UTF-16 code units, each written as in _x000D_.
var escapes = regexp.MustCompile(`(_x[[:xdigit:]]{4}_)+`)

func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escapes.ReplaceAllStringFunc(s, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x0000_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16)
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}
