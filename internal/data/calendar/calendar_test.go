package calendar

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var spellings = map[string]string{
	"2023-07-09T14:05:00Z":             "2023-07-09T14:05:00Z",
	"2023-07-09 14:05":                 "2023-07-09T14:05:00Z",
	"2023-07-09 14:05:00,25":           "2023-07-09T14:05:00.25Z",
	"2023-07-09 14:05:00.000000001+00": "2023-07-09T14:05:00.000000001Z",
	"2023-07-09T00:00:00+05:30":        "2023-07-08T18:30:00Z",
	"2023-07-09 00:00:00 -0700 MST":    "2023-07-09T07:00:00Z",
	"2023-07-09 24:00":                 "2023-07-10T00:00:00Z",
	"20230709T140500Z":                 "2023-07-09T14:05:00Z",
	"7/9/2023 2:05\u202fpm":            "2023-07-09T14:05:00Z",
	"7/9/2023 2pm":                     "2023-07-09T14:00:00Z",
	"7/9/2023 12:05 AM":                "2023-07-09T00:05:00Z",
	"7/9/2023 12:00:00 AM":             "2023-07-09T00:00:00Z",
	"7/9/2023 12:00 PM":                "2023-07-09T12:00:00Z",
	"Sun, 09 Jul 2023 14:05:00 GMT":    "2023-07-09T14:05:00Z",
	"July 9, 2023 at 2:05 PM":          "2023-07-09T14:05:00Z",
	"09/Jul/2023:14:05:00 +0200":       "2023-07-09T12:05:00Z",
}

func TestSpellingsOfAnInstant(t *testing.T) {
	for spelled, want := range spellings {
		r := Read(spelled)
		require.NotZero(t, r.Orders&MonthFirst, spelled)
		assert.Equal(t, want, r.Time(MonthFirst).Format(time.RFC3339Nano), spelled)
	}
	for _, s := range []string{"2023-02-29 10:00", "2023-07-09 25:00", "2023-07-09 13:00 PM", "2023-07-09 10:00 CST", "2023-07-09 10:61", "10:00:00"} {
		assert.Zero(t, Read(s).Orders, s)
	}
}

// FuzzRead holds that an instant, once read, comes back from its ISO form.
func FuzzRead(f *testing.F) {
	for spelled := range spellings {
		f.Add(spelled)
	}
	f.Fuzz(func(t *testing.T, s string) {
		r := Read(s)
		if r.Orders == 0 {
			return
		}
		require.True(t, StartsWithDate(s))
		if instant := r.Time(r.Orders.First()); instant.Year() >= 0 && instant.Year() <= 9999 {
			require.Equal(t, instant, Read(instant.Format(time.RFC3339Nano)).Time(YearFirst))
		}
	})
}
