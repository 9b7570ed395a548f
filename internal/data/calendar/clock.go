package calendar

import (
	"regexp"
	"strings"
	"time"
)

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

var (
	compact  = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)`)
	bareHour = regexp.MustCompile(` (\d\d?) ?((?i:[ap]m))$`)
	weekday  = regexp.MustCompile(`^(?i:mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(?i:day)?,? `)
)

// splitClock cuts a timestamp in two. The clock is empty if there is none.
func splitClock(s string) (date, clock string) {
	if len(s) > 8 && s[8] == 'T' {
		s = compact.ReplaceAllString(s, "$1-$2-$3 $4:$5:$6")
	}
	if s[0] > '9' {
		s = s[len(weekday.FindString(s)):]
	}
	if s != "" && s[len(s)-1]|0x20 == 'm' {
		s = bareHour.ReplaceAllString(s, " $1:00 $2")
	}
	colon := strings.IndexByte(s, ':')
	if colon < 0 {
		return s, ""
	}
	end := strings.LastIndexAny(s[:colon], " Tt")
	if end < 0 || colon-end > len("T10") { // a web server's 10/Oct/2000:13:55:36
		return s[:colon], s[colon+1:]
	}
	return strings.TrimRight(strings.TrimSuffix(s[:end], " at"), ", "), s[end+1:]
}

// setClock reads H:MM[:SS[.fraction]] [AM|PM] [zone], and reports whether that is all of s.
func (r *Reading) setClock(s string) bool {
	hour, digits, s := cutNumber(s)
	if digits < 1 || digits > 2 {
		return false
	}
	minute, s, ok := cutSixtieths(s)
	if !ok {
		return false
	}
	second, s, ok := cutSixtieths(s)
	nanos := 0
	if ok {
		nanos, s = cutFraction(s)
	}
	s = strings.ToUpper(strings.TrimPrefix(s, " "))
	if strings.HasPrefix(s, "AM") || strings.HasPrefix(s, "PM") {
		if hour > 12 {
			return false
		}
		hour %= 12
		if s[0] == 'P' {
			hour += 12
		}
		s = strings.TrimPrefix(s[2:], " ")
	}
	r.Timed = true
	r.clock = time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(nanos)
	return minute < 60 && r.clock <= 24*time.Hour && r.setZone(s)
}

// cutSixtieths reads :MM or :SS, up to the 60 of a leap second.
func cutSixtieths(s string) (value int, rest string, ok bool) {
	after, colon := strings.CutPrefix(s, ":")
	value, digits, rest := cutNumber(after)
	if !colon || digits != 2 || value > 60 {
		return 0, s, false
	}
	return value, rest, true
}

// cutFraction reads up to nine decimals of a second.
func cutFraction(s string) (nanos int, rest string) {
	if s == "" || s[0] != '.' && s[0] != ',' {
		return 0, s
	}
	nanos, digits, rest := cutNumber(s[1:])
	if digits < 1 || digits > 9 {
		return 0, s
	}
	for range 9 - digits {
		nanos *= 10
	}
	return nanos, rest
}

// setZone reads Z, UTC, GMT or an offset, and reports whether that is all of s.
// Names such as CST stand for several zones, and count only after an offset.
func (r *Reading) setZone(s string) bool {
	r.Zoned = s != ""
	s = strings.TrimPrefix(strings.TrimPrefix(s, "UTC"), "GMT")
	if s == "" || s == "Z" {
		return true
	}
	if s[0] != '+' && s[0] != '-' {
		return false
	}
	hours, digits, rest := cutNumber(s[1:])
	minutes, rest, _ := cutSixtieths(rest)
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if digits < 1 || digits > 2 {
		return false
	}
	r.Offset = time.Duration(hours*60+minutes) * time.Minute
	if s[0] == '-' {
		r.Offset = -r.Offset
	}
	named := rest == "" || rest[0] == ' ' && strings.Trim(rest[1:], "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
	return hours < 24 && minutes < 60 && named
}
