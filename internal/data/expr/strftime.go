package expr

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/value"
)

// layouts has the letters of strftime that package time can spell.
var layouts = map[byte]string{
	'd': "02", 'e': "_2", 'f': "05.000", 'F': time.DateOnly, 'H': "15", 'I': "03", 'j': "002", 'm': "01", 'M': "04",
	'p': "PM", 'P': "pm", 'R': "15:04", 'S': "05", 'T': time.TimeOnly, 'Y': "2006",
}

func formatted(format string) func(time.Time, []value.Value) (value.Value, error) {
	return func(t time.Time, _ []value.Value) (value.Value, error) {
		return strftime(t, []value.Value{value.String(format)})
	}
}

// strftime refuses a letter that it does not know, where SQLite gives NULL.
func strftime(t time.Time, args []value.Value) (value.Value, error) {
	var out []byte
	for rest := value.Visible(args[0].String()); ; rest = rest[1:] {
		before, after, found := strings.Cut(rest, "%")
		out, rest = append(out, before...), after
		if !found {
			return value.String(string(out)), nil
		}
		var known bool
		if rest != "" {
			out, known = appendField(out, t, rest[0])
		}
		if !known {
			return value.Value{}, fmt.Errorf("strftime has no %%%.1s\nhint: %%Y, %%m and %%d are the year, month and day, and %%H, %%M and %%S the time", rest)
		}
		if len(out) > MaxText {
			return value.Value{}, errLong
		}
	}
}

func appendField(out []byte, t time.Time, letter byte) (_ []byte, known bool) {
	if layout, ok := layouts[letter]; ok {
		return t.AppendFormat(out, layout), true
	}
	isoYear, isoWeek := t.ISOWeek()
	sinceSunday, sinceMonday := int(t.Weekday()), (int(t.Weekday())+6)%7
	switch letter {
	case '%':
		return append(out, '%'), true
	case 's':
		return strconv.AppendInt(out, t.Unix(), 10), true
	case 'k':
		return fmt.Appendf(out, "%2d", t.Hour()), true
	case 'l':
		return fmt.Appendf(out, "%2d", (t.Hour()+11)%12+1), true
	case 'w':
		return fmt.Append(out, sinceSunday), true
	case 'u':
		return fmt.Append(out, sinceMonday+1), true
	case 'U':
		return fmt.Appendf(out, "%02d", (t.YearDay()+6-sinceSunday)/7), true
	case 'W':
		return fmt.Appendf(out, "%02d", (t.YearDay()+6-sinceMonday)/7), true
	case 'V':
		return fmt.Appendf(out, "%02d", isoWeek), true
	case 'G':
		return fmt.Appendf(out, "%04d", isoYear), true
	case 'g':
		return fmt.Appendf(out, "%02d", isoYear%100), true
	}
	return out, false
}
