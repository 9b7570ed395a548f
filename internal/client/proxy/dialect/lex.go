// Package dialect reads what PostgreSQL's clients write, statements and values,
// and respells it in the language of docs/language.md.
package dialect

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Kind is a token's class.
type Kind uint8

// The kinds. The zero Token is the end of a statement.
const (
	End    Kind = iota
	Word        // a keyword or a bare name
	Quoted      // a name in double quotes
	String
	Number
	Param
	Symbol
)

// Token is a piece of a statement.
type Token struct {
	Kind Kind
	// Text is its spelling for SQLite and for pdq. Value is a word in lower case,
	// a name or string without quotes and escapes, or a parameter's number.
	Text, Value string
	// Position counts the characters of the client's text, from 1.
	Position int
	// Spaced says that blanks or a comment stand before it.
	Spaced bool
}

// Statement is the tokens between two semicolons.
type Statement []Token

// At returns a token, or the zero Token beyond either end.
func (s Statement) At(i int) Token {
	if i < 0 || i >= len(s) {
		return Token{}
	}
	return s[i]
}

// Has reports whether these keywords and symbols stand in a row from i.
func (s Statement) Has(i int, words ...string) bool {
	for j, word := range words {
		if t := s.At(i + j); t.Kind != Word && t.Kind != Symbol || t.Value != word {
			return false
		}
	}
	return true
}

// IsName reports whether the token may be a name.
func (t Token) IsName() bool { return t.Kind == Word || t.Kind == Quoted }

// Quote spells a text constant.
func Quote(s string) string { return "'" + strings.ReplaceAll(s, "'", "''") + "'" }

const nameStart = `A-Za-z_\x{80}-\x{10FFFF}`

var (
	plainString  = regexp.MustCompile(`^'(?:[^']|'')*'`)
	escapeString = regexp.MustCompile(`(?s)^[eE]'(?:[^'\\]|''|\\.)*'`)
	dollarQuote  = regexp.MustCompile(`^\$(?:[` + nameStart + `][` + nameStart + `0-9]*)?\$`)
	quotedName   = regexp.MustCompile(`^"(?:[^"]|"")*"`)
	word         = regexp.MustCompile(`^[` + nameStart + `][` + nameStart + `0-9$]*`)
	number       = regexp.MustCompile(`^(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`)
	param        = regexp.MustCompile(`^\$\d+`)
	symbol       = regexp.MustCompile(`(?s)^(?:::|<>|!=|<=|>=|!~|.)`)
	escape       = regexp.MustCompile(`(?s)''|\\(?:[0-7]{1,3}|x[[:xdigit:]]{1,2}|u[[:xdigit:]]{4}|U[[:xdigit:]]{8}|.)`)
)

// Split returns the statements of a text, without those that are empty.
func Split(text string) (statements []Statement, err error) {
	if !utf8.ValidString(text) {
		return nil, Errorf(NotInRepertoire, "the query is not UTF-8 text\nhint: set the client's encoding to UTF8")
	}
	var current Statement
	for position := 1; ; {
		rest := skipBlank(text)
		t, size, err := scan(rest)
		if err != nil {
			return nil, err
		}
		position += utf8.RuneCountInString(text[:len(text)-len(rest)])
		t.Position, t.Spaced = position, len(rest) < len(text)
		position += utf8.RuneCountInString(rest[:size])
		text = rest[size:]
		if t.Kind != End && t.Text != ";" {
			current = append(current, t)
		} else if current != nil {
			statements, current = append(statements, current), nil
		}
		if t.Kind == End {
			return statements, nil
		}
	}
}

// skipBlank passes space and comments, which nest. The end closes a comment.
func skipBlank(text string) string {
	for depth := 0; text != ""; {
		switch {
		case strings.HasPrefix(text, "/*"):
			depth, text = depth+1, text[2:]
		case depth > 0 && strings.HasPrefix(text, "*/"):
			depth, text = depth-1, text[2:]
		case depth > 0 || strings.IndexByte(" \t\n\r\f\v", text[0]) >= 0:
			text = text[1:]
		case strings.HasPrefix(text, "--"):
			text = text[strings.IndexAny(text+"\n", "\r\n"):]
		default:
			return text
		}
	}
	return ""
}

var errUnclosed = Errorf(SyntaxError, "a quote is never closed\nhint: a quote inside text is written twice, as in 'O''Brien'")

// scan returns the first token and its length.
func scan(text string) (Token, int, error) {
	if text == "" {
		return Token{}, 0, nil
	}
	if s := plainString.FindString(text); s != "" {
		return Token{Kind: String, Text: s, Value: strings.ReplaceAll(s[1:len(s)-1], "''", "'")}, len(s), nil
	}
	if s := escapeString.FindString(text); s != "" {
		value, err := unescape(s[2 : len(s)-1])
		return Token{Kind: String, Text: Quote(value), Value: value}, len(s), err
	}
	if tag := dollarQuote.FindString(text); tag != "" {
		value, _, closed := strings.Cut(text[len(tag):], tag)
		if !closed {
			return Token{}, 0, errUnclosed
		}
		return Token{Kind: String, Text: Quote(value), Value: value}, len(value) + 2*len(tag), nil
	}
	if s := quotedName.FindString(text); s != "" {
		return Token{Kind: Quoted, Text: s, Value: strings.ReplaceAll(s[1:len(s)-1], `""`, `"`)}, len(s), nil
	}
	if text[0] == '\'' || text[0] == '"' || strings.HasPrefix(text, "E'") || strings.HasPrefix(text, "e'") {
		return Token{}, 0, errUnclosed
	}
	if s := word.FindString(text); s != "" {
		return Token{Kind: Word, Text: s, Value: strings.ToLower(s)}, len(s), nil
	}
	if s := number.FindString(text); s != "" {
		return Token{Kind: Number, Text: s, Value: s}, len(s), nil
	}
	if s := param.FindString(text); s != "" {
		return Token{Kind: Param, Text: "?" + s[1:], Value: s[1:]}, len(s), nil
	}
	s := symbol.FindString(text)
	return Token{Kind: Symbol, Text: s, Value: s}, len(s), nil
}

// unescape reads the inside of E'...'.
func unescape(text string) (string, error) {
	valid := true
	text = escape.ReplaceAllStringFunc(text, func(s string) string {
		switch c := s[1]; {
		case '0' <= c && c <= '7':
			code, _ := strconv.ParseUint(s[1:], 8, 16)
			return string([]byte{byte(code)})
		case c == 'x' && len(s) > 2:
			code, _ := strconv.ParseUint(s[2:], 16, 8)
			return string([]byte{byte(code)})
		case strings.IndexByte("bfnrtuU", c) >= 0:
			value, err := strconv.Unquote(`"` + s + `"`)
			valid = valid && err == nil
			return value
		}
		return s[1:]
	})
	if !valid || !utf8.ValidString(text) {
		return "", Errorf(NotInRepertoire, "an escape in E'...' spells no character\nhint: write the character itself")
	}
	return text, nil
}
