package load

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/gopdq/gopdq/internal/data/load/charset"
	"github.com/gopdq/gopdq/internal/data/table"
)

const born, balance = 3, 4 // columns of the sample table

// sample is the sample table, as text and as Go values, with the header first.
type sample struct {
	text   string
	values [][]any
}

func readSample(t *testing.T) sample {
	content, err := os.ReadFile("../../../examples/people.csv")
	require.NoError(t, err)
	s := sample{text: strings.ReplaceAll(string(content), "Yılmaz", "Yilmaz")} // which Windows-1252 lacks
	records, err := csv.NewReader(strings.NewReader(s.text)).ReadAll()
	require.NoError(t, err)
	s.values = [][]any{{"id", "name", "city", "born", "balance"}}
	for i, r := range records[1:] {
		day, err := time.Parse(time.DateOnly, r[born])
		require.NoError(t, err)
		row := []any{i + 1, r[1], r[2], day, nil}
		if amount, err := strconv.ParseFloat(r[balance], 64); err == nil {
			row[balance] = amount
		}
		s.values = append(s.values, row)
	}
	return s
}

// spelling is one way to write the cells.
type spelling struct {
	separator, date, null string
	amount                func(float64) string
	wrap                  string // a format for every cell
}

func (s sample) spelled(w spelling) string {
	var out strings.Builder
	for _, row := range s.values {
		cells := make([]string, len(row))
		for i, value := range row {
			text := fmt.Sprint(value)
			switch v := value.(type) {
			case nil:
				text = w.null
			case time.Time:
				text = v.Format(cmp.Or(w.date, time.DateOnly))
			case float64:
				if w.amount != nil {
					text = w.amount(v)
				}
			}
			cells[i] = fmt.Sprintf(cmp.Or(w.wrap, "%s"), text)
		}
		out.WriteString(strings.Join(cells, cmp.Or(w.separator, ",")) + "\n")
	}
	return out.String()
}

func marks(thousands, decimal string) func(float64) string {
	parts := regexp.MustCompile(`(\d)(\d{3}\.)`)
	return func(v float64) string {
		return strings.NewReplacer("_", thousands, ".", decimal).Replace(parts.ReplaceAllString(fmt.Sprintf("%.2f", v), "${1}_$2"))
	}
}

func (s sample) objects(t *testing.T) (objects []string) {
	for _, r := range s.values[1:] {
		amount, err := json.Marshal(r[balance])
		require.NoError(t, err)
		objects = append(objects, fmt.Sprintf(`{"id": %d, "name": %+q, "city": %q, "born": %q, "balance": %s}`,
			r[0], r[1], r[2], r[born].(time.Time).Format(time.DateOnly), amount))
	}
	return objects
}

func (s sample) script() string {
	script := []string{"BEGIN", "CREATE TABLE folk (id INTEGER, name TEXT, city TEXT, born DATE, balance REAL)"}
	for _, r := range s.values[1:] {
		script = append(script, fmt.Sprintf(`INSERT INTO folk VALUES (%d, '%s', '%s', '%s', %v)`,
			r[0], strings.ReplaceAll(r[1].(string), "'", "''"), r[2], r[born].(time.Time).Format(time.DateOnly), cmp.Or(r[balance], any("NULL"))))
	}
	return strings.Join(append(script, "COMMIT"), ";")
}

func TestEveryFormGivesOneTable(t *testing.T) {
	s := readSample(t)
	want, err := table.FromValues("people", []string{"id", "name", "city", "born", "balance"}, s.values[1:])
	require.NoError(t, err)
	text, tabs, lines := s.text, s.spelled(spelling{separator: "\t"}), strings.Join(s.objects(t), "\n")
	ends := func(end string) string { return strings.ReplaceAll(text, "\n", end) }
	database := databaseOf(t, s.script())
	forms := map[string]string{
		"plain.csv":              text,
		"mark.csv":               charset.ByteOrderMark + text,
		"decomposed.csv":         norm.NFD.String(text),
		"utf-16.txt":             encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), tabs),
		"utf-16be unmarked.csv":  encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), text),
		"windows-1252.csv":       encoded(t, charmap.Windows1252, text),
		"gb18030 marked.csv":     encoded(t, simplifiedchinese.GB18030, charset.ByteOrderMark+text),
		"gb18030.csv":            encoded(t, simplifiedchinese.GB18030, text),
		"tabs.tsv":               tabs,
		"bars.csv":               s.spelled(spelling{separator: "|"}),
		"sep line.csv":           "sep=:\r\n" + s.spelled(spelling{separator: ":"}),
		"crlf.csv":               ends("\r\n"),
		"cr.csv":                 ends("\r"),
		"no last line end.csv":   strings.TrimSpace(text),
		"dos.csv":                text + "\x1a",
		"blank rows.csv":         ends("\n\n,,,,\n  \n"),
		"trailing separator.csv": ends(",\n"),
		"short rows.csv":         strings.ReplaceAll(text, ",\n", "\n"),
		"titles.csv":             "Our people, by number\nExported:,2024-01-31\n\n" + text,
		"padded titles.csv":      "People,,,,\n,Who,,When,\n" + text,
		"comments.csv":           "# made by \"us\", \"today\n# more\n" + text,
		"fenced.csv":             "```csv\n" + text + "```\n",
		"padded.csv":             s.spelled(spelling{wrap: " %s\u00a0"}),
		"quoted.csv":             s.spelled(spelling{wrap: ` "%s" `}),
		"decimal comma.csv":      s.spelled(spelling{separator: ";", amount: marks("", ",")}),
		"thousands points.csv":   s.spelled(spelling{separator: ";", amount: marks(".", ",")}),
		"thousands spaces.csv":   s.spelled(spelling{separator: "\t", amount: marks("\u202f", ",")}),
		"thousands commas.csv":   s.spelled(spelling{wrap: `"%s"`, amount: marks(",", ".")}),
		"exponents.csv":          s.spelled(spelling{amount: func(v float64) string { return fmt.Sprintf("%E", v) }}),
		"packed.csv.gz":          gzipped(t, text),
		"lines.jsonl":            lines,
		"array.json":             "[" + strings.Join(s.objects(t), ",\r\n") + "]",
		"lines.jsonl.gz":         gzipped(t, lines),
		"book.xlsx":              workbookOf(t, s.values, nil),
		"base #1?.sqlite":        database,
		"base.db.gz":             gzipped(t, database),
	}
	for i, layout := range []string{"2/1/2006", "1/2/2006", "02.01.2006", "2006/1/2", "2 Jan 2006", "January 2, 2006", "02-Jan-2006", "2006年1月2日", time.DateTime, "1/2/2006 3:04:05 PM"} {
		forms[fmt.Sprintf("dates %d.csv", i)] = s.spelled(spelling{separator: ";", date: layout})
	}
	for i, mark := range []string{".", "NA", "N/A", "NULL", "-"} {
		forms[fmt.Sprintf("missing %d.csv", i)] = s.spelled(spelling{null: mark})
	}
	for name, content := range forms {
		t.Run(name, func(t *testing.T) {
			got, _, err := Read(t.Context(), "people", strings.NewReader(content), Options{})
			require.NoError(t, err)
			require.Equal(t, dump(want), dump(got))

			path := filepath.Join(t.TempDir(), name)
			require.NoError(t, os.WriteFile(path, []byte(content), 0o400))
			got, _, err = File(t.Context(), path, Options{})
			require.NoError(t, err)
			require.Equal(t, dump(want), dump(got))
		})
	}
}

func TestSharedFiles(t *testing.T) {
	const data = "../../../../shared/data/"
	if _, err := os.Stat(data); err != nil {
		t.Skip("the shared data is not beside the checkout")
	}
	for name, want := range map[string]string{
		"zipcodes.csv":                     "42049 tddttt",
		"harmonized-system.csv":            "6940 tttti",
		"wti-daily.csv":                    "10226 Dd",
		"runways.csv":                      "48184 iitiitiitddiditddidi",
		"awkward/btw17_wahlkreisnamen.csv": "299 ititt",
		"awkward/map_data.csv":             "530 ddttti",
		"awkward/syukujitsu.csv":           "1067 Dt",
	} {
		got, _, err := File(t.Context(), data+name, Options{})
		require.NoError(t, err)
		shape := fmt.Sprint(got.Rows, " ")
		for _, c := range got.Columns {
			shape += string("tidD"[c.Kind])
		}
		assert.Equal(t, want, shape, name)
	}

	answers, err := filepath.Glob(data + "spectrum/json/*.json")
	require.NoError(t, err)
	require.NotEmpty(t, answers)
	for _, answer := range answers {
		content, err := os.ReadFile(answer)
		require.NoError(t, err)
		var want []map[string]string
		require.NoError(t, json.Unmarshal(content, &want))
		for _, path := range []string{answer, data + "spectrum/csvs/" + table.Name(answer) + ".csv"} {
			loaded, _, err := File(t.Context(), path, Options{})
			require.NoError(t, err)
			got := make([]map[string]string, loaded.Rows)
			for row := range got {
				got[row] = map[string]string{}
				for _, c := range loaded.Columns {
					got[row][c.Name] = c.String(row)
				}
			}
			assert.Equal(t, want, got, path)
		}
	}
}
