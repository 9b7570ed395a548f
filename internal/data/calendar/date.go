package calendar

import (
	"strings"
	"time"
)

// datePart is a number of that many digits, or a month by name with none.
type datePart struct{ value, digits int }

// readDate reads a date with no time of day.
func readDate(s string) (r Reading) {
	parts, mark, ok := splitDate(s)
	if !ok {
		return r
	}
	a, b, z := parts[0], parts[1], parts[2]
	switch {
	case a.digits == 4:
		r.set(AllOrders, a, b, z)
	case a.digits == 0:
		r.set(AllOrders, z, a, b)
	case b.digits == 0:
		r.set(AllOrders, z, b, a)
	case z.digits == 2 && mark != '/' && a.digits+b.digits < 4: // such as version 1.2.10
	default:
		r.set(DayFirst, z, b, a)
		r.set(MonthFirst, z, a, b)
		r.set(YearFirst, a, b, z)
	}
	return r
}

// set adds the orders in which the parts have these meanings, if there is such a day.
func (r *Reading) set(o Orders, year, month, day datePart) {
	if year.digits != 2 && year.digits != 4 || month.digits > 2 || day.digits == 0 || day.digits > 2 {
		return
	}
	if year.digits == 2 {
		year.value = FirstShortYear + (year.value+100-FirstShortYear%100)%100
	}
	t := time.Date(year.value, time.Month(month.value), day.value, 0, 0, 0, 0, time.UTC)
	if month.value < 1 || month.value > 12 || day.value < 1 || day.value > 28 && t.Day() != day.value {
		return
	}
	r.Orders, r.Fixed, r.ShortYear = r.Orders|o, o == AllOrders, year.digits == 2
	for i := range r.days {
		if o>>i&1 != 0 {
			r.days[i] = t.Unix() / secondsPerDay
		}
	}
}

var ideographicDate = strings.NewReplacer("年", "/", "月", "/", "日", "", "년 ", "/", "월 ", "/", "일", "")

// splitDate finds three parts, and the mark between the first two. Between
// numbers alone, both marks must be the same.
func splitDate(s string) (parts [3]datePart, mark byte, ok bool) {
	if strings.HasSuffix(s, "日") || strings.HasSuffix(s, "일") {
		s = ideographicDate.Replace(s)
		if strings.IndexByte(s, '/') != 4 {
			return parts, 0, false
		}
	}
	var marks [3]string
	for i := range parts {
		parts[i], s = cutDatePart(s)
		if parts[i] == (datePart{}) {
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
	part.value, part.digits, rest = cutNumber(s)
	if part.digits > 4 {
		return datePart{}, s
	}
	n := 0
	for n < len(rest) && (rest[n]|0x20)-'a' < 26 {
		n++
	}
	switch word := strings.ToLower(rest[:n]); {
	case part.digits == 0:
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

// SpellOut rewrites 20240131, and a spreadsheet's count of days such as
// 45322, as the dates that they stand for.
func SpellOut(s string) string {
	switch serial, digits, rest := cutNumber(s); {
	case rest == "" && digits == 8:
		return s[:4] + "-" + s[4:6] + "-" + s[6:]
	case rest == "" && digits == 5:
		return time.Date(1899, time.December, 30+serial, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}
	return s
}
