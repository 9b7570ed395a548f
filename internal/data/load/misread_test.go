package load

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/table"
)

var rowReadings = []reading{
	{name: "two stray quotes among tabs", content: "n\tpart\n1\t\"hex\n2\tnut\n3\tpipe 3\"\n", want: `n integer: 1|2|3; part text: "hex|nut|pipe 3"`, note: "line 2: a quote that closes no cell"},
	{name: "one stray quote among tabs", content: "part\tn\n\"hex\t1\nnut\t2\n", want: `part text: "hex|nut; n integer: 1|2`, note: "line 2: a quote"},
	{name: "a true line break among tabs", content: "n\tpart\tm\n1\t\"hex\nnut\"\t5\n", want: "n integer: 1; part text: hex\nnut; m integer: 5"},
	{name: "two stray quotes among commas", content: "n,part\n1,\"hex\n2,pipe 3\"\n", want: "n integer: 1; part text: hex\n2,pipe 3", note: "lines that look like rows"},
	{name: "two stray quotes in a list", content: "name\n\"Al\nBo\nCy\"\nDi\n", want: "name text: Al\nBo\nCy|Di", note: "lines that look like rows"},
	{name: "digests", content: "9f86d081884c7d65\n60303ae22b998861\n", want: "column1 text: 9f86d081884c7d65|60303ae22b998861", note: "no header"},
	{name: "domains", content: "# blocked\nmail.example.org\nads.example.net\n", want: "column1 text: mail.example.org|ads.example.net", note: "no header"},
	{name: "numbers", content: "4155550100\n4155550101\n", want: "column1 integer: 4155550100|4155550101", note: "no header"},
	{name: "addresses", content: "10.0.0.1\n172.116.100.200\n", want: "column1 text: 10.0.0.1|172.116.100.200", note: "no header"},
	{name: "a host unlike the rest", content: "intranet\nads.example.net\n", want: "intranet text: ads.example.net", note: "--header none"},
	{name: "named digests", content: "md5\n9f86d081884c7d65\n", want: "md5 text: 9f86d081884c7d65"},
	{name: "words", content: "Okafor\nLindqvist\n", want: "Okafor text: Lindqvist", note: "--header none"},
	{name: "firms", content: "Acme Company\nBolt Ltd\n", want: "Acme Company text: Bolt Ltd", note: "--header none"},
	{name: "firms and towns", content: "Key Holdings,Ulm\nBolt Ltd,Ely\n", want: "Key Holdings text: Bolt Ltd; Ulm text: Ely", note: "--header none"},
	{name: "passwords", content: "password\nqwerty\n", want: "password text: qwerty", note: "--header none"},
	{name: "a name with a number in it", content: "PM2.5\n5.1\n4.9\n", want: "PM2.5 decimal: 5.1|4.9", note: "--header none"},
	{name: "a name with a point", content: "contact.email\nal@example.org\n", want: "contact.email text: al@example.org", note: "--header none"},
	{name: "tags", content: "tag,uses\n#go,1\n#sql,2\n", want: "tag text: #go|#sql; uses integer: 1|2"},
	{name: "colours", content: "#aa0000,red\n#00aa00,green\nnone,clear\n", options: Options{Header: "none"}, want: "column1 text: #aa0000|#00aa00|none; column2 text: red|green|clear", note: "no name"},
	{name: "comments among rows", content: "a,b\n9,1\n# later\n10,2\n", want: "a integer: 9|10; b integer: 1|2", note: "line 3: a comment"},
	{name: "comments in a list", content: "age\n9\n# later\n10\n", want: "age integer: 9|10", note: "line 3: a comment"},
	{name: "our own NULL", content: "name\n\"\"\nAl\n\n\"\"\n", want: "name text: ~|Al|~"},
	{name: "empty cells", content: "a,b\n1,2\n,\n", want: "a integer: 1; b integer: 2", note: "line 3: only empty cells"},
}

func TestNoRowIsLostUnsaid(t *testing.T) {
	checkReadings(t, rowReadings)
	_, _, err := Read(t.Context(), "t", strings.NewReader("pet,owner\ncat,Al\ndog,Bo\nelk,Cy,p,q\nfox,Di,r,s\ngnu,Ed,t,u\n"), Options{})
	require.ErrorContains(t, err, "line 4, column 3")
}

var typeReadings = []reading{
	{name: "lettered codes", content: "lot\n45000\n45E3\n", want: "lot text: 45000|45E3", note: "looks like a code"},
	{name: "exponents", content: "size\n4.5E3\n45E-3\n", want: "size decimal: 4500|0.045"},
	{name: "versions", content: "version\n2.1\n2.10\n", want: "version text: 2.1|2.10", note: "looks like a code"},
	{name: "twins", content: "x\n2.1\n2.10\n", want: "x decimal: 2.1|2.1", note: `"2.10" and "2.1" were read as the same number`},
	{name: "whole twins", content: "icd\n345\n345.0\n250.1\n", want: "icd decimal: 345|345|250.1", note: `"345.0" and "345" were read as the same number`},
	{name: "prices", content: "price\n2.10\n3.25\n", want: "price decimal: 2.1|3.25"},
	{name: "dialled", content: "tel\n+44.2079460000\n", want: "tel text: +44.2079460000", note: "telephone"},
	{name: "lists", content: "ids,n\n\"200,300\",1\n7,2\n", want: "ids integer: 200300|7; n integer: 1|2", note: "thousands"},
	{name: "infinities", content: "x\n1.5\n-Infinity\nNaN\n", want: "x text: 1.5|-Infinity|~", note: "compares as numbers"},
}

func TestATypeLosesNothing(t *testing.T) { checkReadings(t, typeReadings) }

func TestTraits(t *testing.T) {
	for cells, want := range map[string]table.Traits{
		"1|2":                               {},
		"0.5|4e-250":                        {Collation: table.Magnitude},
		"2|INF":                             {Collation: table.Magnitude, Numbers: true, Obstacle: `line 3 holds "INF"`},
		"8|61|refused":                      {Like: table.LikeNumbers, Obstacle: `line 4 holds "refused"`},
		"$8|$61":                            {Like: table.LikeNumbers, Obstacle: `line 2 holds "$8"`},
		"10001|00501":                       {Like: table.LikeCodes, Digits: 5, Obstacle: `line 3 holds "00501"`},
		"True|false|NA":                     {Collation: table.Boolean},
		"true|maybe":                        {},
		"31.01.2024":                        {DateOrder: calendar.DayFirst},
		"31.01.2024|soon":                   {Like: table.LikeDates, Unsorted: true, Obstacle: `line 3 holds "soon"`},
		"2024-01-31T10:00|soon":             {Like: table.LikeDates, Tee: true, Obstacle: `line 3 holds "soon"`},
		"31.01.2024 14.30":                  {Like: table.LikeDates, Unsorted: true, Obstacle: `line 2 holds "31.01.2024 14.30"`},
		"10:30|9:15":                        {Like: table.LikeDates, Unsorted: true, Obstacle: `line 3 holds "9:15"`},
		"10:30|09:15":                       {},
		"1|0":                               {Collation: table.Boolean, Bits: true},
		"2024-01-31 10:00|2024-02-01":       {Collation: table.Instant},
		"2024-01-31 10:00|2024-01-31T09:00": {Collation: table.Instant, Unsorted: true},
		"2024-01-31T10:00+02:00|2024-01-31T09:00Z": {Collation: table.Instant, Unsorted: true, Zoned: true},
		"1/31/2024 2:30 PM":                        {Collation: table.Instant, Unsorted: true, DateOrder: calendar.MonthFirst},
		"1/2/2024 14:30":                           {Like: table.LikeDates, Unsorted: true, Obstacle: `line 2 holds "1/2/2024 14:30"`},
	} {
		loaded, _, err := Read(t.Context(), "t", strings.NewReader("a\n"+strings.ReplaceAll(cells, "|", "\n")), Options{Separator: "none"})
		require.NoError(t, err, cells)
		assert.Equal(t, want, loaded.Columns[0].Traits, cells)
	}
}

var formReadings = []reading{
	{name: "backslashes", content: `a,b` + "\n" + `"C:\\","say \"hi\", Al"`, want: `a text: C:\; b text: say "hi", Al`, note: "was read as a quote"},
	{name: "a path is no escape", content: `a,b` + "\n" + `"C:\","x"`, want: `a text: C:\; b text: x`},
	{name: "rows under a key", content: `{"data": [{"a": 1}, {"a": 2}]}`, want: "a integer: 1|2"},
	{name: "rows among other keys", content: `{"page": 1, "data": [{"a": 1}], "next": null}`, want: "a integer: 1", note: `not from "page", "next"`},
	{name: "rows that hold arrays", content: `{"d":[{"a":1}]}` + "\n" + `{"d":[]}`, want: `d text: [{"a":1}]|[]`, note: "JSON text"},
	{name: "comments among JSON", content: "```json\n{\"a\":1}\n// more\n{\"a\":2}\n```", want: "a integer: 1|2", note: "line 1 and 2 more: a comment"},
	{name: "a lone surrogate", content: `{"a":"x\ud800"}`, want: "a text: x\uFFFD", note: "lone surrogate"},
}

func TestForms(t *testing.T) { checkReadings(t, formReadings) }

func TestNestedFields(t *testing.T) {
	const content = `{"at":{"zip":"01","geo":{"lat":1.5}},"at.own":1} {"at":null} {"at":{"geo":{"lat":-2},"own":7}}`
	loaded, _, err := Read(t.Context(), "t", strings.NewReader(content), Options{})
	require.NoError(t, err)
	assert.Len(t, loaded.Columns, 2)
	assert.Equal(t, `at.zip text: 01|~|~; at.geo text: {"lat":1.5}|~|{"lat":-2}; at.geo.lat decimal: 1.5|~|-2`,
		dump(&table.Table{Rows: loaded.Rows, Columns: loaded.Fields}))
}

func TestCodePagesByTheirWindowsNames(t *testing.T) {
	for name, c := range map[string]struct {
		encoding encoding.Encoding
		cell     string
	}{
		"cp949": {korean.EUCKR, "똠방각하"}, "CP950": {traditionalchinese.Big5, "臺北"},
		"cp874": {charmap.Windows874, "กรุงเทพ"}, "mac-roman": {charmap.Macintosh, "Zürich"},
	} {
		got, _ := read(t, encoded(t, c.encoding, "a\n"+c.cell), Options{Encoding: name})
		assert.Equal(t, "a text: "+c.cell, got)
	}
}
