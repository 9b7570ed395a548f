package dialect

import (
	"encoding/hex"
	"encoding/json"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// OID returns PostgreSQL's type for one of ours. Any value can be sent as text.
func OID(typeName string) uint32 {
	switch typeName {
	case "integer":
		return pgtype.Int8OID
	case "decimal":
		return pgtype.NumericOID
	case "date":
		return pgtype.DateOID
	case "timestamp":
		return pgtype.TimestamptzOID
	case "boolean":
		return pgtype.BoolOID
	}
	return pgtype.TextOID
}

// Types converts values to and from PostgreSQL's formats. It is not safe for
// concurrent use.
type Types struct{ known *pgtype.Map }

// NewTypes returns Types that know PostgreSQL's own.
func NewTypes() Types { return Types{pgtype.NewMap()} }

// ArrayOf returns the type of a list of one of the types that OID returns.
func (t Types) ArrayOf(oid uint32) uint32 {
	element, _ := t.known.TypeForOID(oid)
	array, _ := t.known.TypeForName("_" + element.Name)
	return array.OID
}

// Encode returns a result's cell in a format, and nil for NULL.
func (t Types) Encode(oid uint32, format int16, cell any) ([]byte, error) {
	var text string
	switch v := cell.(type) {
	case nil:
		return nil, nil
	case string:
		text = v
	case json.Number:
		text = string(v)
	case int64:
		text = strconv.FormatInt(v, 10)
	case float64:
		text = strconv.FormatFloat(v, 'f', -1, 64)
	case bool:
		text = strconv.FormatBool(v)[:1]
	case time.Time:
		text = v.Format(time.DateOnly)
	default:
		return nil, Errorf(FeatureNotSupported, "a cell holds a %T, which the proxy cannot send", cell)
	}
	if sign := value.Infinity(text); sign != 0 && oid == pgtype.NumericOID {
		text = map[int]string{1: "Infinity", -1: "-Infinity"}[sign]
	}
	if strings.ContainsRune(text, 0) { // at which libpq would cut it short
		return nil, Errorf(NotInRepertoire, "a cell holds the character NUL, which PostgreSQL's text cannot\nhint: read it with pdq query")
	}
	return t.transcode(oid, pgtype.TextFormatCode, format, append([]byte{}, text...))
}

func (t Types) transcode(oid uint32, from, to int16, data []byte) ([]byte, error) {
	if from == to || oid == pgtype.TextOID || oid == pgtype.UnknownOID {
		return data, nil
	}
	known, ok := t.known.TypeForOID(oid)
	if !ok {
		return nil, Errorf(FeatureNotSupported, "the type %d is not supported in binary form\nhint: send it as text", oid)
	}
	decoded, err := known.Codec.DecodeValue(t.known, oid, from, data)
	if err == nil {
		data, err = t.known.Encode(oid, to, decoded, []byte{})
	}
	if err != nil {
		return nil, Errorf(InvalidBinary, "a value is not of the type %s: %v", known.Name, err)
	}
	return data, nil
}

// Decode returns a parameter as an argument of a query. An array is a []any.
func (t Types) Decode(oid uint32, format int16, data []byte) (any, error) {
	if data == nil {
		return nil, nil
	}
	data, err := t.transcode(oid, format, pgtype.TextFormatCode, data)
	if err != nil {
		return nil, err
	}
	if known, ok := t.known.TypeForOID(oid); ok {
		if array, ok := known.Codec.(*pgtype.ArrayCodec); ok {
			return t.list(array.ElementType.OID, data)
		}
	}
	return scalar(oid, string(data))
}

func (t Types) list(element uint32, data []byte) (_ []any, err error) {
	var texts pgtype.FlatArray[*string]
	if t.known.Scan(pgtype.TextArrayOID, pgtype.TextFormatCode, data, &texts) != nil {
		return nil, Errorf(InvalidText, "%.40q is not an array\nhint: write it as {1,2,3}", data)
	}
	values := make([]any, len(texts))
	for i, text := range texts {
		if text != nil && err == nil {
			values[i], err = scalar(element, *text)
		}
	}
	return values, err
}

var (
	timeOfDay = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)[T ]\d\d:.*`)
	truths    = map[string]bool{
		"t": true, "true": true, "y": true, "yes": true, "on": true, "1": true,
		"f": false, "false": false, "n": false, "no": false, "off": false, "0": false,
	}
)

// Truth reads a Boolean.
func Truth(text string) (truth, ok bool) {
	truth, ok = truths[strings.ToLower(strings.TrimSpace(text))]
	return truth, ok
}

// scalar reads a value's text. One of a type that we lack stays text.
func scalar(oid uint32, text string) (any, error) {
	trimmed := strings.TrimSpace(text)
	switch oid {
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.OIDOID:
		if n, err := strconv.ParseInt(trimmed, 10, 64); err == nil {
			return n, nil
		}
		return nil, Errorf(InvalidText, "%.40q is not a whole number of 64 bits", text)
	case pgtype.NumericOID, pgtype.Float4OID, pgtype.Float8OID:
		return numeric(trimmed, oid != pgtype.NumericOID)
	case pgtype.BoolOID:
		if truth, ok := Truth(text); ok {
			return truth, nil
		}
		return nil, Errorf(InvalidText, "%.40q is neither true nor false", text)
	case pgtype.DateOID: // as in PostgreSQL; some drivers send a date as its local midnight
		return timeOfDay.ReplaceAllString(trimmed, "$1"), nil
	case pgtype.ByteaOID:
		if digits, ok := strings.CutPrefix(text, `\x`); ok {
			if data, err := hex.DecodeString(digits); err == nil {
				return data, nil
			}
		}
		return nil, Errorf(InvalidText, "%.40q is not bytes\nhint: write them in hexadecimal, as in \\x00ff", text)
	}
	return text, nil
}

// numeric returns a whole number such as 2.0 as a float, so that it divides as one.
func numeric(text string, float bool) (any, error) {
	if value.Infinity(text) != 0 {
		return text, nil
	}
	x, ok := table.ParseNumber(text)
	if !ok {
		return nil, Errorf(InvalidText, "%.40q is not a number", text)
	}
	if f, _ := x.Float64(); x.IsInt() && math.Abs(f) < 1<<53 && (float || strings.ContainsAny(text, ".eE")) {
		return f, nil
	}
	return json.Number(strings.TrimPrefix(text, "+")), nil
}
