package sql

import (
	"encoding/hex"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

type tokenKind uint8

const (
	endToken    tokenKind = iota
	wordToken             // a keyword or a bare name
	quotedToken           // a name in "", `` or []
	stringToken
	blobToken
	numberToken
	paramToken
	symbolToken
)

type token struct {
	Span
	kind  tokenKind
	value string // without quotes
	key   string // a symbol, or a word with a to z in upper case; else empty
}

const (
	byteOrderMark = "\uFEFF"
	curlyQuotes   = "‘’‚‛“”„‟´′″«»＇＂"
)

// symbols lists the longer before the shorter that they start with.
var symbols = strings.Fields("->> -> || << >> <= >= <> != == && = < > + - * / % ( ) , . ; & | ~")

// lookalikes are what word processors and input methods put for operators.
var lookalikes = map[rune]string{
	'−': "-", '–': "-", '—': "-", '≠': "<>", '≤': "<=", '≥': ">=", '×': "*",
	'＝': "=", '，': ",", '；': ";", '（': "(", '）': ")",
}

// lex splits the text into tokens, the last of which is an endToken.
func lex(text string) ([]token, error) {
	for i, r := range text {
		if r == 0 || r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			return nil, Errorf(text, Span{i, i + 1}, "the query is not UTF-8 text").WithHint("save it as UTF-8")
		}
	}
	var tokens []token
	for at := skipBlank(text, 0); at < len(text); {
		t, err := scan(text, at)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, t)
		at = skipBlank(text, t.End)
	}
	return append(tokens, token{Span: Span{len(text), len(text)}}), nil
}

func blank(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' }

// skipBlank passes space and comments. As in SQLite, the end closes a comment.
func skipBlank(text string, at int) int {
	rest := text[at:]
	for {
		rest = strings.TrimLeftFunc(rest, blank)
		switch {
		case strings.HasPrefix(rest, "--"):
			_, rest, _ = strings.Cut(rest, "\n")
		case strings.HasPrefix(rest, "/*"):
			_, rest, _ = strings.Cut(rest[2:], "*/")
		default:
			return len(text) - len(rest)
		}
	}
}

func digit(r rune) bool { return '0' <= r && r <= '9' }

func inWord(r rune) bool {
	if r >= utf8.RuneSelf {
		return !blank(r) && !strings.ContainsRune(curlyQuotes, r)
	}
	return r == '_' || r == '$' || digit(r) || unicode.IsLetter(r)
}

// skipWhile returns the first place from at whose character is not in the class.
func skipWhile(text string, at int, class func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text[at:], class))
}

func scan(text string, at int) (token, error) {
	rest := text[at:]
	r, size := utf8.DecodeRuneInString(rest)
	here := Span{at, at + size}
	switch {
	case r == '\'' || r == '"' || r == '`' || r == '[':
		return scanQuoted(text, at)
	case digit(r) || r == '.' && len(rest) > 1 && digit(rune(rest[1])):
		return scanNumber(text, at), nil
	case r == '?':
		end := skipWhile(text, at+1, digit)
		return token{Span: Span{at, end}, kind: paramToken, value: text[at+1 : end]}, nil
	case strings.HasPrefix(rest, "::"):
		return token{}, Errorf(text, Span{at, at + 2}, "the operator :: is not supported").WithHint("write CAST(x AS TEXT), or DATE '2024-01-31'")
	case r == ':' || r == '@' || r == '$':
		end := skipWhile(text, at+1, inWord)
		if end == at+1 {
			return token{}, Errorf(text, here, "unexpected character %q", r).WithHint("a name that holds %c goes in double quotes", r)
		}
		return token{Span: Span{at, end}, kind: paramToken, value: text[at+1 : end]}, nil
	case r|0x20 == 'x' && strings.HasPrefix(rest[1:], "'"):
		return scanBlob(text, at)
	case strings.ContainsRune(curlyQuotes, r):
		return token{}, Errorf(text, here, "%c is a curly quote", r).
			WithHint(`use straight quotes: 'text' and "column name"`)
	case lookalikes[r] != "":
		return token{}, Errorf(text, here, "unexpected character %c", r).WithHint("write %s", lookalikes[r])
	case inWord(r):
		end := skipWhile(text, at, inWord)
		return token{Span{at, end}, wordToken, norm.NFC.String(text[at:end]), upper(text[at:end])}, nil
	}
	for _, s := range symbols {
		if strings.HasPrefix(rest, s) {
			return token{Span{at, at + len(s)}, symbolToken, s, s}, nil
		}
	}
	return token{}, Errorf(text, here, "unexpected character %q", r).WithHint(quotingHint)
}

// upper leaves letters beyond ASCII alone, so that none turns into a keyword's.
func upper(word string) string {
	return strings.Map(func(r rune) rune {
		if r < utf8.RuneSelf {
			return unicode.ToUpper(r)
		}
		return r
	}, word)
}

func scanQuoted(text string, at int) (token, error) {
	kind, closer := quotedToken, text[at:at+1]
	switch closer {
	case "'":
		kind = stringToken
	case "[":
		closer = "]"
	}
	for end := at + 1; ; end++ {
		n := strings.Index(text[end:], closer)
		if n < 0 {
			err := Errorf(text, Span{at, len(text)}, "this %c is never closed", text[at])
			if strings.ContainsAny(text[at:], curlyQuotes) {
				return token{}, err.WithHint("a curly quote does not close it; use a straight %s", closer)
			}
			return token{}, err.WithHint("add the closing %s; a quote inside text is written twice, as in 'O''Brien'", closer)
		}
		end += n + 1
		if closer == "]" || !strings.HasPrefix(text[end:], closer) {
			value := strings.ReplaceAll(text[at+1:end-1], closer+closer, closer)
			return token{Span: Span{at, end}, kind: kind, value: norm.NFC.String(value)}, nil
		}
	}
}

func scanBlob(text string, at int) (token, error) {
	t, err := scanQuoted(text, at+1)
	if err != nil {
		return t, err
	}
	t.Start, t.kind, t.value = at, blobToken, strings.ToLower(t.value)
	if _, err := hex.DecodeString(t.value); err != nil {
		return t, Errorf(text, t.Span, "this is not a BLOB").WithHint("write two hexadecimal digits for each byte, as in x'ff00'")
	}
	return t, nil
}

// scanNumber also takes any letters that follow, so that 12ab is one bad number.
func scanNumber(text string, at int) token {
	end := skipWhile(text, at, inWord)
	if !strings.HasPrefix(upper(text[at:end]), "0X") {
		if strings.HasPrefix(text[end:], ".") {
			end = skipWhile(text, end+1, inWord)
		}
		if text[end-1]|0x20 == 'e' && end < len(text) && (text[end] == '+' || text[end] == '-') {
			end = skipWhile(text, end+1, inWord)
		}
	}
	return token{Span: Span{at, end}, kind: numberToken, value: text[at:end]}
}
