package expr

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

const (
	dayMillis = 86_400_000
	// epochMillis is the Julian day of 1970-01-01, in milliseconds.
	epochMillis = 210_866_760_000_000
	// lastMillis is the end of the year 9999.
	lastMillis = 253_402_300_799_999
)

// isoTime matches what SQLite reads as a time. Either half may be missing.
var isoTime = regexp.MustCompile(`^(?:(\d{4})-(\d\d)-(\d\d)[T\s]*)?(?:(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*(?:[Zz]|([-+])(\d\d):(\d\d))?\s*)?$`)

// parseTime reads a text as SQLite does: a day up to 31 runs over into the next month.
func parseTime(s string) (time.Time, bool) {
	if t, err := time.Parse(time.DateOnly, s); err == nil { // the usual case, for speed
		return t, true
	}
	parts := isoTime.FindStringSubmatch(s)
	if parts == nil || s == "" {
		return time.Time{}, false
	}
	field := func(i, absent int) int {
		n, _ := strconv.Atoi(cmp.Or(parts[i], strconv.Itoa(absent)))
		return n
	}
	month, day, hour, minute := field(2, 1), field(3, 1), field(4, 0), field(5, 0)
	seconds, _ := strconv.ParseFloat(cmp.Or(parts[6], "0"), 64)
	if month < 1 || month > 12 || day < 1 || day > 31 || hour > 24 || minute > 59 || seconds >= 60 || field(8, 0) > 14 || field(9, 0) > 59 {
		return time.Time{}, false
	}
	zone := 60*field(8, 0) + field(9, 0)
	if parts[7] == "-" {
		zone = -zone
	}
	millis := math.Round(1000 * min(seconds, math.Floor(seconds)+0.999))
	return time.Date(field(1, 2000), time.Month(month), day, hour, minute-zone, 0, 0, time.UTC).Add(time.Duration(millis) * time.Millisecond), true
}

// timeOf returns the time that a value of n names. A number counts Julian days, or
// with unix seconds since 1970.
func timeOf(n *Node, v value.Value, unix bool) (time.Time, bool) {
	if number := v.Numeric(); number.IsNumber() {
		x, _ := number.Num.Float64()
		millis := x*dayMillis - epochMillis
		if unix {
			millis = x * 1000
		}
		return fromMillis(millis)
	}
	if unix || v.Type == value.Blob {
		return time.Time{}, false
	}
	if n.Typing.Collation == table.Instant {
		t, ok := value.Instant(v.Text, n.Typing.DateOrder)
		return t.UTC().Truncate(time.Millisecond), ok
	}
	return parseTime(cmp.Or(v.Moment, value.Visible(v.Text)))
}

func fromMillis(millis float64) (time.Time, bool) {
	if millis < -epochMillis || millis > lastMillis {
		return time.Time{}, false
	}
	return time.UnixMilli(int64(math.Floor(millis + 0.5))).UTC(), true
}

// onTime is a function whose argument at is a time, which the later ones modify.
func onTime(at int, finish func(t time.Time, args []value.Value) (value.Value, error)) func(*Node) evaluator {
	return func(n *Node) evaluator {
		return unlessNull(n.each(asItIs), func(args []value.Value) (_ value.Value, err error) {
			modifiers := args[at+1:]
			unix := len(modifiers) > 0 && strings.EqualFold(modifiers[0].Text, "unixepoch")
			if unix {
				modifiers = modifiers[1:]
			}
			t, ok := timeOf(n.Args[at], args[at], unix)
			for _, modifier := range modifiers {
				if t, err = modify(t, modifier.String()); err != nil {
					return value.Value{}, err
				}
			}
			if _, inRange := fromMillis(float64(t.UnixMilli())); !ok || !inRange {
				return value.Value{}, nil
			}
			return finish(t, args)
		})
	}
}

var (
	step    = regexp.MustCompile(`^([-+]?\d{1,12}(?:\.\d+)?) +(second|minute|hour|day|month|year)s?$`)
	weekday = regexp.MustCompile(`^weekday ([0-6])$`)

	unitMillis = map[string]float64{"second": 1000, "minute": 60_000, "hour": 3_600_000, "day": dayMillis, "month": 30 * dayMillis, "year": 365 * dayMillis}
	unitMonths = map[string]int{"month": 1, "year": 12}
)

// modify refuses a modifier that it does not know, where SQLite gives NULL.
func modify(t time.Time, modifier string) (time.Time, error) {
	year, month, day := t.Date()
	modifier = strings.ToLower(modifier)
	switch modifier {
	case "start of year":
		return time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC), nil
	case "start of month":
		return time.Date(year, month, 1, 0, 0, 0, 0, time.UTC), nil
	case "start of day":
		return time.Date(year, month, day, 0, 0, 0, 0, time.UTC), nil
	}
	if parts := weekday.FindStringSubmatch(modifier); parts != nil {
		return t.AddDate(0, 0, (int(parts[1][0]-'0')-int(t.Weekday())+7)%7), nil
	}
	parts := step.FindStringSubmatch(modifier)
	if parts == nil {
		return t, fmt.Errorf("the modifier %.40q of a date is not supported\n"+
			"hint: they are as in '+3 days', '-1 month', 'start of year', 'weekday 1' and 'unixepoch'", modifier)
	}
	count, _ := strconv.ParseFloat(parts[1], 64)
	return advance(t, count, parts[2]), nil
}

// advance adds some units. A day that a month lacks runs over into the next.
func advance(t time.Time, count float64, unit string) time.Time {
	const outside = 4 * lastMillis
	millis := count * unitMillis[unit]
	if months := unitMonths[unit]; months > 0 && math.Abs(millis) < outside {
		whole, fraction := math.Modf(count)
		t, millis = t.AddDate(0, months*int(whole), 0), fraction*unitMillis[unit]
	}
	return time.UnixMilli(t.UnixMilli() + int64(math.Round(max(-outside, min(millis, outside))))).UTC()
}

// interval is the standard's x + INTERVAL count unit. Unlike SQLite's modifiers it
// stops at a month's last day, and a date stays one unless the unit is less than a day.
func interval(n *Node) evaluator {
	n.Typing.Collation, n.origin = table.Instant, borrowed
	return unlessNull(n.each(asItIs), func(args []value.Value) (value.Value, error) {
		from, ok := timeOf(n.Args[0], args[0], false)
		count, unit := args[1].Numeric(), args[2].Text
		if !ok || args[0].IsNumber() || !count.IsNumber() || unitMillis[unit] == 0 {
			return value.Value{}, fmt.Errorf("INTERVAL takes a date and a number, and is given %.40q and %.40q", args[0], args[1])
		}
		units, _ := count.Num.Float64()
		t := advance(from, units, unit)
		if unitMonths[unit] > 0 && count.Num.IsInt() && t.Day() != from.Day() {
			t = t.AddDate(0, 0, -t.Day())
		}
		switch {
		case t.Year() < 0 || t.Year() > 9999:
			return value.Value{}, nil
		case len(args[0].Text) <= len(time.DateOnly) && unitMillis[unit] >= dayMillis && t.UnixMilli()%dayMillis == 0:
			return value.String(t.Format(time.DateOnly)), nil
		}
		return value.String(t.Format(time.DateTime + ".999")), nil
	})
}

func unixepoch(t time.Time, _ []value.Value) (value.Value, error) { return value.Int(t.Unix()), nil }

func julianday(t time.Time, _ []value.Value) (value.Value, error) {
	return value.Value{Type: value.Float, Class: value.Real, Num: big.NewRat(t.UnixMilli()+epochMillis, dayMillis)}, nil
}
