package xlsx

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
)

// format is what a number format says of a number's meaning.
type format struct {
	// With both date and clock, the format is one in some locales and the other in
	// the rest.
	date, clock bool
	elapsed     bool // its clock may pass 24 hours
	// mask, if not nil, writes a code such as 00000-0000: these are the texts
	// before, between and after its digits.
	mask []string
	// short, if not nil, takes the mask's place for the numbers up to most.
	short []string
	most  float64
}

// readFormats finds the format of each style that a cell may name.
func (w *Workbook) readFormats(part string) error {
	const longestCode = 255 // as in Excel
	custom := map[int]format{}
	var ids []int
	list := "" // the last element that stood directly in the style sheet
	err := w.walk(part, func(p *partReader, e xml.StartElement) error {
		if p.depth <= 2 {
			list = e.Name.Local
		}
		id, _ := strconv.Atoi(attribute(e, "numFmtId"))
		switch code := attribute(e, "formatCode"); {
		case list == "numFmts" && e.Name.Local == "numFmt" && len(code) <= 4*longestCode:
			custom[id] = parseFormat(code)
		case list == "cellXfs" && e.Name.Local == "xf":
			ids = append(ids, id)
		}
		return checkCount(max(len(ids), len(custom)), "cell formats")
	})
	for _, id := range ids {
		f, ok := custom[id]
		if !ok {
			f = builtIn(id)
		}
		w.formats = append(w.formats, f)
	}
	return err
}

// builtIn follows ECMA-376, part 1, 18.8.30, with its Chinese, Japanese, Korean
// and Thai formats.
func builtIn(id int) format {
	in := func(low, high int) bool { return low <= id && id <= high }
	either := in(34, 35) || in(52, 53) || in(55, 56)
	return format{
		date:    in(14, 17) || id == 22 || in(27, 31) || in(34, 36) || in(50, 58) || in(71, 74) || id == 77 || id == 81,
		clock:   in(18, 21) || in(32, 33) || in(45, 47) || in(75, 76) || in(78, 80) || either,
		elapsed: id == 46 || id == 79,
	}
}

var (
	// decoration matches the parts of a format that stand for no digit or date.
	decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general|standard|am/pm|e[-+])|G/\pL+`)
	elapsed    = regexp.MustCompile(`(?i)\[(h+|m+|s+)\]`)
	// twoMasks matches a format such as [<=99999]00000;00000-0000.
	twoMasks = regexp.MustCompile(`^\[<=(\d+)\]([^;]*);([^;]*)`)
	// maskPart matches a digit or a piece of literal text at the start of a mask.
	maskPart = regexp.MustCompile(`^(?:0|"([^"]*)"|\\(.)|([-/() ]))`)
)

func parseFormat(code string) format {
	// The letters of days and years, which some programs write in their own language.
	const dateLetters, clockLetters = "dyejbวปдг", "hs:ชч"
	letters, _, _ := strings.Cut(strings.ToLower(decoration.ReplaceAllString(code, "")), ";")
	f := format{elapsed: elapsed.MatchString(code), mask: parseMask(code)}
	if m := twoMasks.FindStringSubmatch(code); m != nil {
		f.most, _ = strconv.ParseFloat(m[1], 64)
		f.short, f.mask = parseMask(m[2]), parseMask(m[3])
	}
	clock := f.elapsed || strings.ContainsAny(letters, clockLetters)
	f.date = strings.ContainsAny(letters, dateLetters) || !clock && strings.Contains(letters, "m")
	f.clock = clock && !f.date
	return f
}

// parseMask takes a format of zeros and literal text. With text, it needs three
// zeros, since 0 "kg" is a measure.
func parseMask(code string) []string {
	mask := []string{""}
	code, _, _ = strings.Cut(code, ";")
	for code != "" {
		m := maskPart.FindStringSubmatch(code)
		switch {
		case m == nil:
			return nil
		case m[0] == "0":
			mask = append(mask, "")
		default:
			mask[len(mask)-1] += m[1] + m[2] + m[3]
		}
		code = code[len(m[0]):]
	}
	if len(mask) <= 3 && (len(mask) < 3 || strings.Join(mask, "") != "") {
		return nil
	}
	return mask
}

// masked writes the digits of v into its mask. As in Excel, the first place takes any surplus.
func (f format) masked(digits string, v float64) string {
	mask := f.mask
	if f.short != nil && v <= f.most {
		mask = f.short
	}
	places := len(mask) - 1
	digits = strings.Repeat("0", max(0, places-len(digits))) + digits
	surplus := len(digits) - places
	var out strings.Builder
	out.WriteString(mask[0] + digits[:surplus])
	for i, after := range mask[1:] {
		out.WriteByte(digits[surplus+i])
		out.WriteString(after)
	}
	return out.String()
}
