package value

import (
	"fmt"
	"math/big"
	"sort"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Instant returns the time, in UTC, that a date or timestamp names. order is that
// of the column, or 0; a text that needs one and gets none names no time.
func Instant(s string, order calendar.Orders) (time.Time, bool) {
	r := calendar.Read(strings.TrimSpace(s))
	switch {
	case r.Orders&order != 0:
		return r.Time((r.Orders & order).First()), true
	case r.Orders == 0 || r.Twofold() || r.ShortYear && !r.Fixed:
		return time.Time{}, false
	}
	return r.Time(r.Orders.First()), true
}

// An instant's key counts the seconds from a time before any that can be spelled.
var (
	firstSecond = time.Date(-1, time.December, 1, 0, 0, 0, 0, time.UTC).Unix()
	lastSecond  = time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC).Unix()
)

func spellInstant(t time.Time) string {
	return fmt.Sprintf("%d.%09d", t.Unix()-firstSecond, t.Nanosecond())
}

// instantKey puts a text that is no timestamp, such as 2024-03, where it would
// sort among timestamps in ISO form: just before a second, and equal to no cell.
func instantKey(s string, order calendar.Orders) Value {
	if t, ok := Instant(s, order); ok {
		key, _ := table.ParseNumber(spellInstant(t))
		return Number(key)
	}
	s = strings.Replace(s, "T", " ", 1)
	const day = 86400 // two searches, since an int may have only 32 bits
	reached := func(second int64) bool { return time.Unix(firstSecond+second, 0).UTC().Format(time.DateTime) >= s }
	second := day * int64(sort.Search(int((lastSecond-firstSecond)/day), func(d int) bool { return reached(day*int64(d+1) - 1) }))
	second += int64(sort.Search(day, func(i int) bool { return reached(second + int64(i)) }))
	key := big.NewRat(second, 1)
	return Number(key.Sub(key, big.NewRat(1, 1e10)))
}
