// Package calendar reads dates and timestamps as people and programs spell them.
// A file's cells and a query's constants both go through it, so that they agree.
package calendar

import (
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Orders is a set of ways to order a date's parts.
type Orders uint8

// The orders. Their values are published in schemas.
const (
	DayFirst Orders = 1 << iota
	MonthFirst
	YearFirst
	AllOrders = DayFirst | MonthFirst | YearFirst
)

// String names a single order.
func (o Orders) String() string {
	return map[Orders]string{DayFirst: "day, month, year", MonthFirst: "month, day, year", YearFirst: "year, month, day"}[o]
}

// First returns the order of the set to prefer. The year comes first only if it must.
func (o Orders) First() Orders { return o & -o }

// FirstShortYear starts the century that two-digit years fall in.
const FirstShortYear = 1950

// Reading describes a text as a date or timestamp.
type Reading struct {
	Orders    Orders // in which it is one; none for other text
	Fixed     bool   // its spelling allows one reading, whatever the order
	ShortYear bool
	// Timed is false for a bare date, and for one with the midnight that exports add.
	Timed bool
	// Zoned says that it names its time zone, and Offset how far east of UTC that is.
	Zoned  bool
	Offset time.Duration

	days  [3]int64      // since 1970-01-01, in each order
	clock time.Duration // since midnight
}

const secondsPerDay = 86400

// Days returns the date in one of its orders, as days since 1970-01-01.
func (r Reading) Days(o Orders) int64 { return r.days[o>>1] }

// Time returns the instant in one of its orders. Without a zone it is in UTC.
func (r Reading) Time(o Orders) time.Time {
	return time.Unix(r.Days(o)*secondsPerDay, 0).UTC().Add(r.clock - r.Offset)
}

// Twofold reports whether it is one date with the day first, and another with the month first.
func (r Reading) Twofold() bool {
	const both = DayFirst | MonthFirst
	return r.Orders&both == both && r.Days(DayFirst) != r.Days(MonthFirst)
}

// The lengths of the texts that are worth a look.
const shortest, longest = 6, 64

// Read describes s.
func Read(s string) Reading {
	if len(s) < shortest || len(s) > longest {
		return Reading{}
	}
	s = plain(s)
	if r := readDate(withoutMidnight(s)); r.Orders != 0 {
		r.Zoned = strings.HasSuffix(s, "Z") || strings.Contains(s, "+")
		return r
	}
	date, clock := splitClock(s)
	r := readDate(date)
	if r.Orders == 0 || !r.setClock(clock) {
		return Reading{}
	}
	return r
}

// StartsWithDate reports whether s is a date, or a date and then a number, as is a
// timestamp that Read refuses for a zone such as EST.
func StartsWithDate(s string) bool {
	if len(s) < shortest || len(s) > longest {
		return false
	}
	s = plain(s)
	for end := shortest; end+1 < len(s); end++ {
		if strings.IndexByte(" T_", s[end]) >= 0 && s[end+1]-'0' <= 9 && readDate(s[:end]).Orders != 0 {
			return true
		}
	}
	date, _ := splitClock(s)
	return readDate(date).Orders != 0
}

var lookalikes = strings.NewReplacer("−", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ")

// plain puts ASCII for full-width characters, the minus sign and fixed spaces.
func plain(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return lookalikes.Replace(width.Fold.String(s))
		}
	}
	return s
}

// cutNumber reads the ASCII digits that s starts with. The value means nothing
// if there are more than 18.
func cutNumber(s string) (value, digits int, rest string) {
	for digits < len(s) && s[digits]-'0' <= 9 {
		value = value*10 + int(s[digits]-'0')
		digits++
	}
	return value, digits, s[digits:]
}
