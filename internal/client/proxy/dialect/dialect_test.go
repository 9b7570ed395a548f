package dialect

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgtype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func translate(text string) (string, error) {
	statements, err := Split(text)
	var texts []string
	for _, s := range statements {
		translation, err := NewTypes().Translate(s)
		if err != nil {
			return "", err
		}
		texts = append(texts, translation.String())
	}
	return strings.Join(texts, "|"), err
}

var translations = map[string]string{
	`;a = ';$1' ;; "b;""" = $12; -- c;`:                        `a = ';$1'|"b;""" = ?12`,
	"a/* /* ; */ ; */b -- c\rd":                                "a b d",
	`E'\\ \' '' \n\x41\101\u00e9\303\251\q' e'' '\'`:           "'\\ '' '' \nAAééq' '' '\\'",
	`$$it's$$ $a$ $$ $a$`:                                      `'it''s' ' $$ '`,
	`'2020-01-31T00:00:00+02:00'::date, NULL::int`:             `'2020-01-31', NULL`,
	`1-'-5'::integer, '2'::double precision, 5::text`:          `1- -5, 2.0, '5'`,
	`'t'::bool, '\x00FF'::bytea, $1::pg_catalog.int8`:          `true, x'00ff', ?1`,
	`a = ANY(ARRAY['x',2]) OR b <> ALL($1::int[])`:             `a in('x',2) OR b not in(?1)`,
	`a=ANY('{1,NULL,"x,y"}'::text[]) AND b = ANY('{}')`:        `a in( '1' , null , 'x,y') AND b in()`,
	`SELECT public.t.a, public.b FROM "public".t public`:       `SELECT t.a, public.b FROM t public`,
	`'2020-01-31 10:00:00'::timestamp with time zone AS since`: `'2020-01-31 10:00:00' AS since`,
}

func TestTranslate(t *testing.T) {
	for text, want := range translations {
		got, err := translate(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got)
	}
}

func TestWhatWouldChangeAValueIsRefused(t *testing.T) {
	for _, text := range []string{
		`'a`, `"a`, `E'a\'`, `$a$b$$`, `E'\xff'`, `E'\ud800'`, "\xff", `a::int`, `(1)::int`, `1.5::int`, `'NaN'::float`,
		`'1.25'::numeric(3,1)`, `'x'::mood`, `'maybe'::boolean`, `a = ANY('1,2')`, `a = ANY(ARRAY[1)`, `::`,
	} {
		_, err := translate(text)
		assert.Error(t, err, text)
	}
}

func TestBinaryAndTextParametersAgree(t *testing.T) {
	types := NewTypes()
	for _, c := range []struct {
		oid  uint32
		text string
		want any
	}{
		{pgtype.Int2OID, "-7", int64(-7)},
		{pgtype.Float4OID, "0.1", json.Number("0.1")},
		{pgtype.Float8OID, "2", 2.0},
		{pgtype.Float8OID, "-Inf", "-Inf"},
		{pgtype.NumericOID, "-12345678901234567890.0123", json.Number("-12345678901234567890.0123")},
		{pgtype.BoolOID, "f", false},
		{pgtype.DateOID, "0001-02-03", "0001-02-03"},
		{pgtype.TimestampOID, "2020-01-31 10:00:00.25", "2020-01-31 10:00:00.25"},
		{pgtype.UUIDOID, "00112233-4455-6677-8899-aabbccddeeff", "00112233-4455-6677-8899-aabbccddeeff"},
		{pgtype.ByteaOID, `\x00ff`, []byte{0, 255}},
		{pgtype.Int4ArrayOID, "{1,NULL}", []any{int64(1), nil}},
	} {
		binary, err := types.transcode(c.oid, pgtype.TextFormatCode, pgtype.BinaryFormatCode, []byte(c.text))
		require.NoError(t, err, c.text)
		for format, data := range [][]byte{[]byte(c.text), binary} {
			got, err := types.Decode(c.oid, int16(format), data)
			require.NoError(t, err, c.text)
			assert.Equal(t, c.want, got)
		}
	}
}

// A text constant comes through whole, and no input is a panic.
func FuzzTranslate(f *testing.F) {
	for text := range translations {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = translate(text)
		text = strings.ToValidUTF8(text, "")
		escaped := "E'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(text) + "'"
		for _, constant := range []string{Quote(text), escaped} {
			got, err := translate(constant)
			require.NoError(t, err)
			require.Equal(t, Quote(text), got)
		}
	})
}
