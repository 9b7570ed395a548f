package load

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/load/charset"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/infer"
	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/load/records"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Options override the guesses. The zero value guesses everything.
type Options struct {
	Format    string            // --input-format: csv, tsv, json, jsonl, xlsx, sqlite or parquet
	Encoding  string            // --encoding: a name such as utf-8, windows-1252 or shift_jis
	Separator string            // --separator: a character, or comma, semicolon, tab, bar, space or none
	Header    string            // --header: the line of the column names, from 1, or none
	Decimal   string            // --decimal: . or , (also point or comma)
	DateOrder string            // --date-order: dmy, mdy or ymd
	Nulls     []string          // --null: cells that are NULL in every column
	Types     map[string]string // --type: text, integer, decimal or date, by column
	Sheet     string            // --sheet: a workbook's sheet, or an SQLite file's table
	Tables    []string          // --table: a database's tables; for a file, one is the same as Sheet
	From      string            // a query's table, which is read under that name if a database has it
}

// ErrOption is wrapped by every error that an option's value causes.
var ErrOption = report.ErrOption

const (
	csvFormat     = "csv"
	tsvFormat     = "tsv"
	jsonFormat    = "json"
	linesFormat   = "jsonl"
	xlsxFormat    = "xlsx"
	sqliteFormat  = "sqlite"
	parquetFormat = "parquet"
)

// settings are checked Options. A zero field is left to be guessed.
type settings struct {
	format      string
	charset     *charset.Charset
	separator   byte
	header      int
	sheet, from string
	tables      []string
	hints       infer.Hints
}

var (
	formatNames = map[string]string{
		"csv": csvFormat, "tsv": tsvFormat, "json": jsonFormat, "jsonl": linesFormat, "ndjson": linesFormat,
		"xlsx": xlsxFormat, "sqlite": sqliteFormat, "parquet": parquetFormat,
	}
	separatorNames = map[string]byte{
		"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "bar": '|', "pipe": '|', "space": ' ', "none": grid.NoSeparator,
	}
	styleNames = map[string]numeral.Styles{".": numeral.Point, "point": numeral.Point, ",": numeral.Comma, "comma": numeral.Comma}
	orderNames = map[string]calendar.Orders{"dmy": calendar.DayFirst, "mdy": calendar.MonthFirst, "ymd": calendar.YearFirst}
	kindNames  = map[string]table.Kind{"text": table.Text, "integer": table.Integer, "decimal": table.Decimal, "date": table.Date}
)

func choose[T any](flag, value string, names map[string]T, hint string) (T, error) {
	chosen, ok := names[strings.ToLower(value)]
	if !ok && value != "" {
		return chosen, report.BadOption(flag, value, hint)
	}
	return chosen, nil
}

func (o Options) parse() (settings, error) {
	s := settings{sheet: o.Sheet, from: o.From, tables: o.Tables}
	if len(o.Tables) == 1 && s.sheet == "" {
		s.sheet = o.Tables[0]
	}
	var errs [7]error
	s.format, errs[0] = choose("--input-format", o.Format, formatNames, "use csv, tsv, json, jsonl, xlsx, sqlite or parquet")
	s.charset, errs[1] = parseCharset(o.Encoding)
	s.separator, errs[2] = parseSeparator(o.Separator)
	s.header, errs[3] = parseHeader(o.Header)
	s.hints.Style, errs[4] = choose("--decimal", o.Decimal, styleNames, "use point or comma")
	s.hints.Order, errs[5] = choose("--date-order", o.DateOrder, orderNames, "use dmy, mdy or ymd")
	s.hints.Types, errs[6] = parseTypes(o.Types)
	for _, mark := range o.Nulls {
		s.hints.Nulls = append(s.hints.Nulls, grid.Trim(mark))
	}
	return s, errors.Join(errs[:]...)
}

func parseCharset(name string) (*charset.Charset, error) {
	c := charset.Named(name)
	if c == nil && name != "" {
		return nil, report.BadOption("--encoding", name, "use a name such as utf-8, utf-16, windows-1252, shift_jis or gb18030")
	}
	return c, nil
}

func parseSeparator(value string) (byte, error) {
	if len(value) == 1 && !strings.ContainsAny(value, "\x00\"\r\n") {
		if r := rune(value[0]); r <= unicode.MaxASCII && !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return value[0], nil
		}
	}
	return choose("--separator", value, separatorNames, "use comma, semicolon, tab, bar, space, none, or one ASCII sign")
}

func parseHeader(value string) (int, error) {
	if line, err := strconv.Atoi(value); err == nil && line > 0 {
		return line, nil
	}
	return choose("--header", value, map[string]int{"none": records.NoHeader, "0": records.NoHeader}, "give the line of the column names, from 1, or none")
}

func parseTypes(types map[string]string) (map[string]table.Kind, error) {
	kinds := make(map[string]table.Kind, len(types))
	for _, column := range slices.Sorted(maps.Keys(types)) {
		kind, ok := kindNames[strings.ToLower(grid.Trim(types[column]))]
		if !ok {
			return nil, report.BadOption("--type", column+"="+types[column], "the types are text, integer, decimal and date")
		}
		key := table.Fold(grid.Trim(column))
		if other, ok := kinds[key]; ok && other != kind {
			return nil, report.BadOption("--type", column+"="+types[column], "that column is given two types")
		}
		kinds[key] = kind
	}
	return kinds, nil
}
