package load

import (
	"strconv"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
)

// orders is a set of ways to order a date's parts.
type orders uint8

const (
	dayFirst orders = 1 << iota
	monthFirst
	yearFirst
	allOrders = dayFirst | monthFirst | yearFirst
)

func (o orders) String() string {
	return map[orders]string{dayFirst: "day, month, year", monthFirst: "month, day, year", yearFirst: "year, month, day"}[o]
}

// calendar describes a cell as a date.
type calendar struct {
	orders    orders   // in which it is one; none for other text
	days      [3]int64 // in each order
	fixed     bool     // its spelling allows one reading, whatever the column's order
	shortYear bool
}

func (c calendar) in(o orders) int64 { return c.days[o>>1] }

// firstShortYear starts the century that two-digit years fall in.
const firstShortYear = 1950

// datePart is a number of that many digits, or a month by name with none.
type datePart struct{ value, digits int }

func readDate(s string) (c calendar) {
	if len(s) < 6 || len(s) > 48 {
		return c
	}
	parts, mark, ok := splitDate(withoutMidnight(plainDigits(s)))
	if !ok {
		return c
	}
	a, b, z := parts[0], parts[1], parts[2]
	switch {
	case a.digits == 4:
		c.set(allOrders, a, b, z)
	case a.digits == 0:
		c.set(allOrders, z, a, b)
	case b.digits == 0:
		c.set(allOrders, z, b, a)
	case z.digits == 2 && mark != '/' && a.digits+b.digits < 4: // such as version 1.2.10
	default:
		c.set(dayFirst, z, b, a)
		c.set(monthFirst, z, a, b)
		c.set(yearFirst, a, b, z)
	}
	return c
}

func (c *calendar) set(o orders, year, month, day datePart) {
	if year.digits != 2 && year.digits != 4 || month.digits > 2 || day.digits == 0 || day.digits > 2 {
		return
	}
	if year.digits == 2 {
		year.value = firstShortYear + (year.value+100-firstShortYear%100)%100
	}
	t := time.Date(year.value, time.Month(month.value), day.value, 0, 0, 0, 0, time.UTC)
	if month.value < 1 || month.value > 12 || day.value < 1 || day.value > 28 && t.Day() != day.value {
		return
	}
	c.orders, c.fixed, c.shortYear = c.orders|o, o == allOrders, year.digits == 2
	days := table.Days(t)
	for i := range c.days {
		if o>>i&1 != 0 {
			c.days[i] = days
		}
	}
}

// withoutMidnight drops the time of day that exports add to a bare date.
func withoutMidnight(s string) string {
	colon := strings.IndexByte(s, ':')
	if colon < 0 {
		return s
	}
	start := strings.LastIndexAny(s[:colon], " T")
	clock := strings.TrimSuffix(s[start+1:], "Z")
	if strings.HasPrefix(clock, "12:") && strings.HasSuffix(clock, " AM") {
		clock = clock[2 : len(clock)-3]
	}
	if start < 0 || strings.Trim(clock, "0:.+") != "" {
		return s
	}
	return s[:start]
}

var ideographicDate = strings.NewReplacer("年", "/", "月", "/", "日", "", "년 ", "/", "월 ", "/", "일", "")

// splitDate finds three parts, and the mark between the first two. Between
// numbers alone, both marks must be the same.
func splitDate(s string) (parts [3]datePart, mark byte, ok bool) {
	if strings.HasSuffix(s, "日") || strings.HasSuffix(s, "일") {
		if s = ideographicDate.Replace(s); strings.IndexByte(s, '/') != 4 {
			return parts, 0, false
		}
	}
	var marks [3]string
	for i := range parts {
		if parts[i], s = cutDatePart(s); parts[i] == (datePart{}) {
			return parts, 0, false
		}
		n := 0
		for n < len(s) && strings.IndexByte("-/., ", s[n]) >= 0 {
			n++
		}
		marks[i], s = s[:n], s[n:]
	}
	if s != "" || marks[2] != "" || len(marks[0]) > 2 || len(marks[1]) > 2 {
		return parts, 0, false
	}
	if parts[0].digits == 0 || parts[1].digits == 0 {
		return parts, 0, parts[2].digits > 0
	}
	if marks[0] != marks[1] || marks[0] == "" || marks[0][0] == ',' || marks[0][0] == ' ' {
		return parts, 0, false
	}
	return parts, marks[0][0], true
}

func cutDatePart(s string) (part datePart, rest string) {
	digits, rest := table.CutDigits(s)
	if len(digits) > 4 {
		return part, s
	}
	for i := range len(digits) {
		part.value, part.digits = part.value*10+int(digits[i]-'0'), i+1
	}
	n := 0
	for n < len(rest) && (rest[n]|0x20)-'a' < 26 {
		n++
	}
	switch word := strings.ToLower(rest[:n]); {
	case digits == "":
		return datePart{value: months[word]}, rest[n:]
	case word == "st" || word == "nd" || word == "rd" || word == "th":
		return part, rest[n:]
	}
	return part, rest
}

var months = func() map[string]int {
	m := map[string]int{"sept": int(time.September)}
	for month := time.January; month <= time.December; month++ {
		name := strings.ToLower(month.String())
		m[name], m[name[:3]] = int(month), int(month)
	}
	return m
}()

// spellOutDate rewrites 20240131, and a spreadsheet's count of days such as
// 45322, as the dates that they stand for.
func spellOutDate(s string) string {
	switch digits, rest := table.CutDigits(s); {
	case rest == "" && len(digits) == 8:
		return s[:4] + "-" + s[4:6] + "-" + s[6:]
	case rest == "" && len(digits) == 5:
		serial, _ := strconv.Atoi(s)
		return time.Date(1899, time.December, 30+serial, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}
	return s
}
