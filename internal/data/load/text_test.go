package load

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
)

func typed(column, kind string) Options { return Options{Types: map[string]string{column: kind}} }

// reading pairs a file with its table. Where note is empty, there must be none.
type reading struct {
	name, content string
	options       Options
	want, note    string
}

var readings = []reading{
	{name: "no rows", content: "a,b\n", want: "a text: ; b text: "},
	{name: "repeated Chinese key", content: "姓名,城市\n张伟,北京\n张伟,上海\n", want: "姓名 text: 张伟|张伟; 城市 text: 北京|上海"},
	{name: "quoted line ends", content: "a,b\r\n\"x\r\ny\",\"\"\"\"\rz,5\" nail", want: "a text: x\r\ny|z; b text: \"|5\" nail"},
	{name: "unquoted tabs", content: "a\tb\n\"Big\" Joe\t1\n", want: `a text: "Big" Joe; b integer: 1`},
	{name: "unnamed", content: ",a,,b\n0,x,,y\n", want: "column1 integer: 0; a text: x; column3 text: ~; b text: y", note: "gives no name"},
	{name: "unnamed index over text", content: ",a\nx,y\nz,w\n", want: "column1 text: x|z; a text: y|w", note: "gives no name"},
	{name: "repeated names", content: "a,A,a_2\nx,y,z\n", want: "a text: x; A_3 text: y; a_2 text: z", note: "the name repeats"},
	{name: "hash in header", content: "#,name\n1,x\n#2,y\n", want: "# text: 1|#2; name text: x|y", note: `holds "#2"`},
	{name: "commented header", content: "# note\n# x,y\n1,2\n", want: "# x integer: 1; y integer: 2"},
	{name: "comment as wide as the header", content: "# by us, today\nname,age\nAl,5\nBo,6\n", want: "name text: Al|Bo; age integer: 5|6", note: "line 2 was taken"},
	{name: "title over text", content: "Staff\nname,city\nAl,Rome\n", want: "name text: Al; city text: Rome", note: "line 2 was taken as the header"},
	{name: "title over years", content: "GDP,,\nland,2020,2021\nX,1.5,2.5\n", want: "land text: X; 2020 decimal: 1.5; 2021 decimal: 2.5", note: "line 2 was taken"},
	{name: "details as wide as the table", content: "Bank,Ours\nOwner,Al\n\nday,sum\n1,2\n", want: "day integer: 1; sum integer: 2", note: "line 4 was taken"},
	{name: "blank row before a stray", content: "a,b\nx,1\ny,2\n\nz,none yet\nw,3\n", want: "a text: x|y|z|w; b text: 1|2|none yet|3", note: "line 5 holds"},
	{name: "double-spaced with a stray", content: "a,b\r\r\nx,1\r\r\ny,soon\r\r\nz,3\r\r\n", want: "a text: x|y|z; b text: 1|soon|3", note: "line 5 holds"},
	{name: "repeated name over a stray", content: "a,a,b\nx,y,soon\nx,y,1\nx,y,2\n", want: "a text: x|x|x; a_2 text: y|y|y; b text: soon|1|2", note: "line 2 holds"},
	{name: "quotes in a title", content: "\"Big\" report\n\na,b\n1,\t\"x\"\n", want: "a integer: 1; b text: x", note: "line 3 was taken"},
	{name: "header like data", content: "Al,5\nBo,6\n", want: "Al text: Bo; 5 integer: 6", note: "--header none"},
	{name: "no header", content: "Al,5,\nBo,6,7\n", options: Options{Header: "none"}, want: "column1 text: Al|Bo; column2 integer: 5|6; column3 integer: ~|7", note: "gives no name"},
	{name: "header given", content: "x,y\n\na;b\n1;2\n", options: Options{Header: "3"}, want: "a integer: 1; b integer: 2"},
	{name: "header again", content: "a,b\n1,2\n\uFEFFa,b\n3,4\n", want: "a integer: 1|3; b integer: 2|4", note: "line 3: the header again"},
	{name: "markdown", content: "| a | b |\n|---|--:|\n| 1 | x |\n", want: "a integer: 1; b text: x", note: "a rule"},
	{name: "totals", content: "a,b\nx,1\nTotal,1\n", want: "a text: x|Total; b integer: 1|1", note: "row of totals"},
	{name: "units", content: "a,b\n-,kg\n1,2\n3,4\n5,6\n", want: "a integer: ~|1|3|5; b text: kg|2|4|6", note: "line 2 looks like units"},
	{name: "short rows", content: "a,b,c\n1,x;y\n2,x;z\n", want: "a integer: 1|2; b text: x;y|x;z; c text: ~|~", note: "line 2 and 1 more: fewer than 3 cells"},
	{name: "one column", content: "name\nAl\nNg, Bo\nCy\n", want: "name text: Al|Ng, Bo|Cy"},
	{name: "one column of decimals", content: "price\n1,5\n2,25\n", want: "price decimal: 1.5|2.25", note: "decimal comma"},
	{name: "commas in names", content: "Preis, netto;Ort\n1,5;Ulm\n", want: "Preis, netto decimal: 1.5; Ort text: Ulm", note: "--separator"},
	{name: "spaces", content: "a b\n1 2\n", options: Options{Separator: "space"}, want: "a integer: 1; b integer: 2"},
	{name: "unknown separator", content: "a:b\nx:y\n", want: "a:b text: x:y", note: "no separator was found"},

	{name: "codes", content: "zip,tel,ip\n00501,+4930123,192.168.100.200\n10001,+4940123,10.100.100.101\n", want: "zip text: 00501|10001; tel text: +4930123|+4940123; ip text: 192.168.100.200|10.100.100.101"},
	{name: "signs", content: "a\n+1\n−2\n３\n", want: "a integer: 1|-2|3"},
	{name: "large", content: "a,b\n123456789012345678901234567890,1e+2\n", want: "a decimal: 123456789012345678901234567890; b integer: 100"},
	{name: "too many digits", content: "a\n1e-400\n1e+400\n", want: "a text: 1e-400|1e+400", note: "700 digits"},
	{name: "marks", content: "a,b,c\nNA,NA,-\n1,x,-\n", want: "a integer: ~|1; b text: NA|x; c text: -|-", note: `column "a": "NA" was read as NULL`},
	{name: "null given", content: "a,b\n-99,NA\n1,x\n", options: Options{Nulls: []string{"-99", "NA"}}, want: "a integer: ~|1; b text: ~|x"},
	{name: "point with commas", content: "a,b\n1.234,x\n", want: "a decimal: 1.234; b text: x"},
	{name: "thousands with commas", content: "a,b\n\"1,234\",x\n", want: "a integer: 1234; b text: x", note: "thousands separator"},
	{name: "mark from another column", content: "a;b\n1.234;0,5\n", want: "a integer: 1234; b decimal: 0.5", note: "thousands separator"},
	{name: "mark given", content: "a;b\n1.234;1,234\n", options: Options{Decimal: ","}, want: "a integer: 1234; b decimal: 1.234"},
	{name: "other groups", content: "a;b\n12,34,567.5;1'234.5\n", want: "a decimal: 1234567.5; b decimal: 1234.5"},
	{name: "both marks", content: "a;b\n1.5;x\n2,5;y\n", want: "a text: 1.5|2,5; b text: x|y", note: `line 3 holds "2,5"`},
	{name: "amounts", content: "a\n$5\n(2.5)\n", want: "a text: $5|(2.5)", note: "--type COLUMN=decimal"},
	{name: "amounts given", content: "a\n-$5\n(2.5)\n7-\n007\n3 %\nNA\n", options: typed("A", "decimal"), want: "a decimal: -5|-2.5|-7|7|3|~", note: "NULL"},
	{name: "text given", content: "a\n1.50\nNA\n", options: typed("a", "text"), want: "a text: 1.50|NA"},

	{name: "order given", content: "a\n01/02/2024\n2024-03-04\n", options: Options{DateOrder: "mdy"}, want: "a date: 2024-01-02|2024-03-04"},
	{name: "order is no matter", content: "a\n01/01/2024\n", want: "a date: 2024-01-01"},
	{name: "short years", content: "a\n31/01/24\n1/2/50\n", want: "a date: 2024-01-31|1950-02-01", note: "two-digit years"},
	{name: "no such day", content: "a\n2024-02-29\n2024-03-01\n2023-02-29\n", want: "a text: 2024-02-29|2024-03-01|2023-02-29", note: "line 4 holds"},
	{name: "not dates", content: "a,b\n1.2.10,2024-01-31 10:00\n", want: "a text: 1.2.10; b text: 2024-01-31 10:00"},
	{name: "numbered dates", content: "date\n20240131\n", want: "date integer: 20240131", note: "COLUMN=date"},
	{name: "dates given", content: "a\n20240131\n45322\n1st Sept 2024\n", options: typed("a", "date"), want: "a date: 2024-01-31|2024-01-31|2024-09-01"},

	{name: "JSON keys vary", content: `{"b":true} {"a":"x\n\u00e9","b":null}` + "\n{}", want: "b integer: 1|~|~; a text: ~|x\né|~"},
	{name: "JSON is exact", content: `{"a":12345678901234567890.25}{"a":"2"}{"a":NaN}`, want: "a decimal: 12345678901234567890.25|2|~", note: "NaN"},
	{name: "JSON numbers have a point", content: `{"a":1.234}`, options: Options{Decimal: "comma"}, want: "a decimal: 1.234"},
	{name: "JSON strings", content: `[{"a":"12"}]`, want: "a text: 12", note: "stores these numbers as text"},
	{name: "JSON nests", content: `{"a": {"b": [1, "}"]}}`, want: `a text: {"b":[1,"}"]}`, note: "JSON text"},
}

func TestReadings(t *testing.T) { checkReadings(t, readings) }

func checkReadings(t *testing.T, readings []reading) {
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			got, notes := read(t, c.content, c.options)
			assert.Equal(t, c.want, got)
			assert.Contains(t, notes, c.note)
			assert.Equal(t, c.note == "", notes == "", notes)
		})
	}
}

var faults = []struct {
	content string
	options Options
	want    string
}{
	{content: " \n,,\n", want: "the file is empty"},
	{content: "a,b\n\"x\ny\",2\n1,2,3\n", want: "line 4, column 3: the row has 3 cells"},
	{content: "a,b\n1,2,3\n4,5,6\n", want: "line 2, column 3"},
	{content: "a,b\n1,2,3,4\n5,6,7,8\n", want: "line 2, column 3"},
	{content: "name,price\nAl,1,5\nBo,2,5\n", want: "line 2, column 3"},
	{content: "name,city\nNg,Al,Rome\nBo,Oslo\n", want: "line 2, column 3"},
	{content: "name,age\nNg,Al,5\nBo,6\n", want: "line 2, column 3"},
	{content: "a,b\n1,\"x\n2,y\n", want: "line 2, column 2: this quote is never closed"},
	{content: "a,b\n1,\"x\"y\"\n", want: "line 2, column 2: text follows the quote"},
	{content: "a,b\né,ü\nx,\xe9\n", want: "line 3, column 2: this is not valid UTF-8"},
	{content: "a;b\nx;1.234\n", want: `line 2, column "b": "1.234" may have decimals or thousands`},
	{content: "a\tb\nx\t1,234\n", want: "--decimal"},
	{content: "a\n\n01/02/2024\n", want: `line 3, column "a": "01/02/2024" may have the day or the month first`},
	{content: "a\n13/01/2024\n01/13/2024\n", want: `not in the same order as "13/01/2024" on line 2`},
	{content: "a\n13/01/2024\n", options: Options{DateOrder: "mdy"}, want: "change --date-order"},
	{content: "a\n1\n1.5\n", options: typed("a", "integer"), want: `line 3, column "a": "1.5" is not a whole number`},
	{content: "a\nx\n", options: typed("a", "decimal"), want: "is not a number"},
	{content: "a\nx\n", options: typed("a", "date"), want: "is not a date"},
	{content: "{\"a\":1}\n{\"a\": tru}", want: `line 2, column 7: "tru" is not JSON`},
	{content: `{"a":1,"a":2}`, want: "appears twice"},
	{content: `[{"a":1},`, want: "the end of the file"},
	{content: `[{"a":1}] x`, want: "line 1, column 11: expected the end of the file"},
	{content: "{\"a\":1}\n[1]", want: "line 2, column 1: expected {"},
	{content: "<!DOCTYPE html>\n<p>", want: "HTML"},
	{content: "\xd0\xcf\x11\xe0\xa1", want: ".xls"},
	{content: "\x7fELF\x00\x00\x00\x00", want: "not text"},
	{content: gzipMagic + "\x08\x00\x00\x00\x00\x00\x00\x03K", want: "cut short"},
	{content: zipMagic + "junk", want: "the workbook is damaged"},
	{content: sqliteMagic + "junk", want: "SQLite cannot read"},
}

func TestFaults(t *testing.T) {
	for _, c := range faults {
		_, _, err := Read(t.Context(), "t", strings.NewReader(c.content), c.options)
		if assert.ErrorContains(t, err, c.want, "%q", c.content) {
			assert.Contains(t, err.Error(), "\nhint: ")
			assert.NotErrorIs(t, err, ErrOption)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, c := range []struct {
		flag    string
		options Options
	}{
		{"--input-format", Options{Format: "xml"}}, {"--encoding", Options{Encoding: "morse"}}, {"--separator", Options{Separator: `"`}},
		{"--header", Options{Header: "-1"}}, {"--header", Options{Header: "9"}}, {"--decimal", Options{Decimal: ";"}},
		{"--date-order", Options{DateOrder: "dym"}}, {"--type", typed("a", "blob")}, {"--type", typed("z", "text")}, {"--sheet", Options{Sheet: "x"}},
	} {
		_, _, err := Read(t.Context(), "t", strings.NewReader("a\n1\n"), c.options)
		require.ErrorIs(t, err, ErrOption)
		require.ErrorContains(t, err, c.flag)
	}
}

func TestCodePages(t *testing.T) {
	for e, cells := range map[encoding.Encoding][]string{
		charmap.Windows1252:       {"Zoë", "Müller", "John’s", "São João e Conceição", "Größe", "École", "€ each", "“Hi”", "Ängelholm Örebro Århus", "°C", "Ærø"},
		japanese.ShiftJIS:         {"東京", "ひらがな", "表示ポ", "山田 太郎", "Tシャツ", "株式会社ABC", "ﾔﾏﾀﾞ ﾀﾛｳ 様"},
		simplifiedchinese.GB18030: {"北京", "张伟", "男", "上海市，浦东新区", "T恤衫和裤子"},
	} {
		for _, cell := range cells {
			loaded, report, err := Read(t.Context(), "t", strings.NewReader(encoded(t, e, "a|b\n"+cell+"|1\n")), Options{})
			if assert.NoError(t, err, cell) {
				assert.Equal(t, cell, loaded.Columns[0].String(0))
				assert.Len(t, report.Notes, 1)
			}
		}
	}
	for name, c := range map[string]struct {
		encoding encoding.Encoding
		cell     string
	}{
		"windows-1251": {charmap.Windows1251, "Москва и Санкт-Петербург"},
		"euc-kr":       {korean.EUCKR, "서울특별시 강남구 부산광역시 해운대구 대전광역시 유성구"},
	} {
		content := encoded(t, c.encoding, "a,b\n"+c.cell+",1\n")
		_, _, err := Read(t.Context(), "t", strings.NewReader(content), Options{})
		require.ErrorContains(t, err, "--encoding", name)
		got, _ := read(t, content, Options{Encoding: name})
		assert.Equal(t, "a text: "+c.cell+"; b integer: 1", got)
	}
}

func TestReportFacts(t *testing.T) {
	_, report, err := Read(t.Context(), "t", strings.NewReader("\uFEFF# x\na;b\n1,5;31.01.2024\n"), Options{})
	require.NoError(t, err)
	assert.Equal(t, `[{format delimited text} {separator semicolon} {header line 2} {encoding UTF-8 with a byte-order mark} `+
		`{decimal mark comma, in column "a"} {date order day, month, year, in column "b"}]`, fmt.Sprint(report.Facts))
}
