package pdq

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestAConstantThatCannotMatchGetsANote(t *testing.T) {
	tiny.Rings(t)
	client := localClient(t, ServerOptions{Engine: "clear"}, readTable(t, visitsCSV), nil)
	// Each condition has the shape of its twin, which gets no note.
	for _, c := range []struct{ where, note, twin string }{
		{"digest = 'c0ffee'", "upper case", "digest = 'C0FFEF'"},
		{"digest IN ('AB', 'AB12CD ')", "white space", "digest IN ('AB', 'AB12CD')"},
		{"digest = ''", "IS NULL", "digest = 'A'"},
		{"digest = x'ab12cd'", "BLOB", "digest = 'A'"},
		{"ward = 'st ann’s'", "letter case", "ward = 'South'"},
		{"ward = 'St Ann''s'", "another form", "ward = 'St Bo’s'"},
		{"tel = +4930222", "put it in quotes", "tel = '+4930222'"},
		{"zip = 02134", "put it in quotes", "zip = 10001"},
		{"zip = '2134'", "5 digits", "zip = '02134'"},
		{"id > '1,000'", "cells are numbers", "id > '1000'"},
		{"id <> NULL", "IS NULL", "id <> 0"},
		{"day = 2024-01-15", "date in quotes", "day = '15.01.2024'"},
		{"day > '31/31/2024'", "not a whole date", "day > '2024-02'"},
		{"day = '2024-01-15 10:00'", "time of day", "day = '2024-01-15 00:00'"},
		{"day LIKE '%/2024'", "pattern", "day LIKE '%01-15'"},
		{"sent > '1/2/2024 10:00'", "order of its day", "sent > '2024-02-01 10:00Z'"},
		{"sent > '2024-02-01 10:00'", "UTC", "sent > '2024-02-01 10:00+01:00'"},
		{"seen = '2024-01-15'", "midnight", "seen = '2024-01-15 14:30'"},
		{"date(seen) = '15.01.2024'", "spelled otherwise", "date(seen) = '2024-01-15'"},
		{"date(seen) >= '2024-01-15 00:00'", "spelled otherwise", "date(seen) >= '2024-01-15'"},
		{"datetime(seen) < '2024-01-15T10:00'", "spelled otherwise", "datetime(seen) < '2024-01-15 10:00'"},
		{"fold(ward) LIKE '%änn%'", "put it in fold()", "fold(ward) LIKE '%Ann%'"},
		{"paid = 'yes'", "neither true nor false", "paid = 'FALSE'"},
	} {
		ask := func(where string) (notes, explained string) {
			q := Query{SQL: "SELECT count(*) WHERE " + where}
			result, err := client.Query(t.Context(), q)
			require.NoError(t, err, where)
			explained, err = client.Explain(t.Context(), q)
			require.NoError(t, err)
			return strings.Join(result.Notes, "\n"), explained
		}
		notes, sent := ask(c.where)
		twinNotes, twinSent := ask(c.twin)
		assert.Contains(t, notes, c.note, c.where)
		assert.Empty(t, twinNotes, c.twin)
		assert.Equal(t, twinSent, sent, c.where)
	}
}

func TestNotesOnAFileReachTheClientsOfItsURL(t *testing.T) {
	tiny.Rings(t)
	for _, c := range []struct {
		options ServerOptions
		told    bool
	}{
		{ServerOptions{}, true}, {ServerOptions{TwoSided: true}, false}, {ServerOptions{Return: []string{"id"}}, false},
	} {
		c.options.Engine = "clear"
		local := localClient(t, c.options, readTable(t, visitsCSV), nil)
		result, err := httpClient(t, httpServe(t, local.server), ClientOptions{}).Query(t.Context(), Query{SQL: "SELECT count(*)"})
		require.NoError(t, err)
		assert.Equal(t, c.told, strings.Contains(strings.Join(result.Notes, "\n"), `table t: column "age": read as text, since line 4`), result.Notes)
		for _, ofTheCells := range []string{"withheld", "02134", `"upper"`} {
			assert.Equal(t, c.told, strings.Contains(string(local.served(t).Published), ofTheCells), "%s under %+v", ofTheCells, c.options)
		}
	}
}
