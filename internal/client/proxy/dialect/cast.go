package dialect

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"
)

// aliases has the standard's names of types, each before any that it starts with.
var aliases = [][2]string{
	{"timestamp with time zone", "timestamptz"}, {"timestamp without time zone", "timestamp"},
	{"double precision", "float8"}, {"character varying", "varchar"}, {"float", "float8"}, {"real", "float4"},
	{"smallint", "int2"}, {"int", "int4"}, {"integer", "int4"}, {"bigint", "int8"}, {"decimal", "numeric"}, {"boolean", "bool"},
}

// Cast reads the ::type that starts at i. It returns the type's name in pg_type,
// and the place after it.
func (s Statement) Cast(i int) (name string, next int) {
	i++
	if s.Has(i, "pg_catalog", ".") {
		i += 2
	}
	name, next = s.At(i).Value, i+1
	for _, alias := range aliases {
		if words := strings.Fields(alias[0]); s.Has(i, words...) {
			name, next = alias[1], i+len(words)
			break
		}
	}
	if s.Has(next, "[", "]") {
		return "_" + name, next + 2
	}
	return name, next
}

// casts removes the casts that drivers put on constants and parameters. It converts
// the constants, and returns the types of the parameters by their index.
func (t Types) casts(s Statement) (out Statement, params map[int]uint32, err error) {
	params = map[int]uint32{}
	for i := 0; i < len(s); {
		if !s.Has(i, "::") {
			out, i = append(out, s[i]), i+1
			continue
		}
		name, next := s.Cast(i)
		known, ok := t.known.TypeForName(name)
		last := len(out) - 1
		switch kind := out.At(last).Kind; {
		case !ok || s.Has(next, "("):
			return nil, nil, Errorf(FeatureNotSupported, "this cast to %s is not supported\nhint: leave it out: a constant is converted to suit its column", name)
		case kind == Param:
			index := out[last].index()
			params[index] = cmp.Or(params[index], known.OID)
		case kind == String || kind == Number:
			value, err := t.Decode(known.OID, pgtype.TextFormatCode, []byte(out[last].Value))
			if err != nil {
				return nil, nil, err
			}
			out[last] = out[last].holding(value)
		case !out.Has(last, "null"):
			return nil, nil, Errorf(FeatureNotSupported, ":: is not supported, except after a constant or a parameter\nhint: leave the cast out")
		}
		i = next
	}
	return out, params, nil
}

// index returns a parameter's place, from 0.
func (t Token) index() int {
	n, _ := strconv.Atoi(t.Value) // the query's parser refuses one out of range
	return n - 1
}

// holding returns the token of a value of Decode, in the place of t. That of a
// list stays a String, for lists to read.
func (t Token) holding(value any) Token {
	t.Kind, t.Spaced = Number, true // lest two minus signs start a comment
	switch v := value.(type) {
	case nil:
		t.Kind, t.Value = Word, "null"
	case int64:
		t.Value = strconv.FormatInt(v, 10)
	case float64:
		t.Value = strconv.FormatFloat(v, 'f', 1, 64)
	case json.Number:
		t.Value = string(v)
	case []byte:
		t.Value = fmt.Sprintf("x'%x'", v)
	case bool:
		t.Kind, t.Value = Word, strconv.FormatBool(v)
	case string:
		t.Kind, t.Value = String, v
	default:
		t.Kind = String
	}
	t.Text = t.Value
	if t.Kind == String {
		t.Text = Quote(t.Value)
	}
	return t
}
