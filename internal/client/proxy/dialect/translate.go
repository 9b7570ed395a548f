package dialect

import (
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"
)

// Translation is a statement in pdq's language.
type Translation struct {
	Statement
	// Casts has the types that the statement gives its parameters, and Lists those
	// that stand for a whole list, both by their index.
	Casts map[int]uint32
	Lists map[int]bool
}

// Translate respells what drivers write around a query's constants: casts, arrays
// and the schema "public".
func (t Types) Translate(s Statement) (out Translation, err error) {
	if s, out.Casts, err = t.casts(s); err != nil {
		return out, err
	}
	if s, out.Lists, err = t.Lists(s); err != nil {
		return out, err
	}
	for i := 0; i < len(s); i++ {
		if s[i].IsName() && s[i].Value == "public" && s.Has(i+1, ".") && (s.Has(i-1, "from") || s.Has(i+3, ".")) && s.At(i+2).IsName() {
			i += 2
			s[i].Spaced = true
		}
		out.Statement = append(out.Statement, s[i])
	}
	return out, nil
}

// Lists respells = ANY (array) as IN (list), and <> ALL as NOT IN, in a new
// statement. It returns the indexes of the parameters that are arrays.
func (t Types) Lists(s Statement) (out Statement, params map[int]bool, err error) {
	params = map[int]bool{}
	for i := 0; i < len(s); i++ {
		not := s.Has(i, "<>", "all", "(") || s.Has(i, "!=", "all", "(")
		if !not && !s.Has(i, "=", "any", "(") {
			out = append(out, s[i])
			continue
		}
		if not {
			out = append(out, s[i].As("not"))
		}
		out = append(out, s[i+1].As("in"), s[i+2])
		i += 2
		switch array := s.At(i + 1); {
		case array.Kind == Param:
			params[array.index()] = true
		case array.Kind == String:
			values, err := t.list(pgtype.TextOID, []byte(array.Value))
			if err != nil {
				return nil, nil, err
			}
			for j, value := range values {
				if j > 0 {
					out = append(out, array.As(","))
				}
				out = append(out, array.holding(value))
			}
			i++
		case s.Has(i+1, "array", "["):
			end := slices.IndexFunc(s[i:], func(t Token) bool { return t.Text == "]" })
			if end < 0 {
				return nil, nil, Errorf(SyntaxError, "an ARRAY[ is never closed")
			}
			out = append(out, s[i+3:i+end]...)
			i += end
		}
	}
	return out, params, nil
}

// As returns other words in the place of t.
func (t Token) As(words string) Token {
	return Token{Kind: Word, Text: words, Value: words, Position: t.Position, Spaced: true}
}

// String spells the statement.
func (s Statement) String() string {
	var text strings.Builder
	for i, t := range s {
		if i > 0 && t.Spaced {
			text.WriteByte(' ')
		}
		text.WriteString(t.Text)
	}
	return text.String()
}

// Position returns where the client wrote what String has at an offset.
func (s Statement) Position(offset int) (position int) {
	for i, t := range s {
		if i > 0 && t.Spaced {
			offset--
		}
		position, offset = t.Position, offset-len(t.Text)
		if offset < 0 {
			break
		}
	}
	return position
}
