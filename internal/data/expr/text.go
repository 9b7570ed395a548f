package expr

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// MaxText bounds the bytes of a text that an expression makes.
const MaxText = 1 << 20

var (
	errLong      = fmt.Errorf("an expression makes a text of more than %d bytes", MaxText)
	errBlob      = errors.New("a function or || is given a BLOB\nhint: BLOBs can be compared and returned; leave those rows out in WHERE")
	errUnsureDot = errors.New("this sum of decimals, or cell among floats, is whole, so SQLite might spell it with .0 or without\n" +
		"hint: use CAST(... AS INTEGER) or CAST(... AS REAL) first")
)

// castText converts a value that is not NULL.
func castText(v value.Value) (value.Value, error) {
	switch {
	case v.Type == value.Blob:
		return v, errBlob
	case v.IsInfinite():
		return value.String(map[int]string{1: "Inf", -1: "-Inf"}[v.Num.Sign()]), nil
	case v.IsNumber() && v.Class == value.Unsure:
		return v, errUnsureDot
	}
	return value.String(v.For(table.Text).Text), nil
}

func asText(n *Node) evaluator { return then(n.eval, castText) }

func onTexts(compute computation) func(*Node) evaluator {
	return func(n *Node) evaluator { return unlessNull(n.each(asText), compute) }
}

func onText(change func(string) string) func(*Node) evaluator {
	return func(n *Node) evaluator {
		return then(asText(n.Args[0]), func(v value.Value) (value.Value, error) { return value.String(change(v.Text)), nil })
	}
}

func lower(s string) string { return strings.Map(value.Fold, s) }

func upper(s string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' {
			return r - 'a' + 'A'
		}
		return r
	}, s)
}

// Fold is NFKD without combining marks, and then Unicode's case folding.
func Fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return lower(s)
	}
	bare := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(s))
	// Unicode folds Cherokee to its capitals, which package cases turns into small letters.
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cherokee, r) {
			return unicode.ToUpper(r)
		}
		return r
	}, cases.Fold().String(bare))
}

// foldRune is the same for the letters that differ only in case. It keeps a letter
// one letter, so that a _ in a pattern still stands for it.
func foldRune(r rune) rune {
	if r == value.Any {
		return r
	}
	return unicode.ToLower(unicode.ToUpper(r))
}

func caseFold(s string) string { return strings.Map(foldRune, s) }

// FoldPattern makes a pattern of ILIKE into one of LIKE on the casefold of a text.
func FoldPattern(p value.Pattern) {
	for _, part := range p {
		for i, r := range part {
			part[i] = foldRune(r)
		}
	}
}

func like(anyCase bool) computation {
	return func(args []value.Value) (value.Value, error) {
		text, escape := args[0].Text, rune(-1)
		if len(args) > 2 {
			if utf8.RuneCountInString(args[2].Text) != 1 {
				return value.Value{}, errors.New("ESCAPE takes a single character")
			}
			escape, _ = utf8.DecodeRuneInString(args[2].Text)
		}
		pattern, complete := value.ParsePattern(args[1].Text, escape)
		if anyCase {
			FoldPattern(pattern)
			text = caseFold(text)
		}
		return boolean(complete && pattern.Matches(text)), nil
	}
}

func concat(args []value.Value) (value.Value, error) {
	if len(args[0].Text)+len(args[1].Text) > MaxText {
		return value.Value{}, errLong
	}
	return value.String(args[0].Text + args[1].Text), nil
}

func length(args []value.Value) (value.Value, error) {
	if args[0].Type == value.Blob {
		return value.Int(int64(len(args[0].Text)/2 - 1)), nil // it is spelled in hexadecimal, after 0x
	}
	text, err := castText(args[0])
	return value.Int(int64(utf8.RuneCountInString(value.Visible(text.Text)))), err
}

// substr counts from 1, or from the end if the start is negative. A negative length
// takes the characters before the start.
func substr(args []value.Value) (value.Value, error) {
	text, err := castText(args[0])
	if err != nil {
		return text, err
	}
	letters := []rune(value.Visible(text.Text))
	from, count := position(args[1]), int64(math.MaxInt32)
	if len(args) > 2 {
		count = position(args[2])
	}
	if from < 0 {
		from += int64(len(letters))
	} else {
		from--
	}
	to := from + count
	within := func(at int64) int64 { return max(0, min(at, int64(len(letters)))) }
	return value.String(string(letters[within(min(from, to)):within(max(from, to))])), nil
}

func trim(left, right bool) func(*Node) evaluator {
	return onTexts(func(args []value.Value) (value.Value, error) {
		text, set := args[0].Text, " "
		if len(args) > 1 {
			set = value.Visible(args[1].Text)
		}
		if left {
			text = strings.TrimLeft(text, set)
		}
		if right {
			text = strings.TrimRight(text, set)
		}
		return value.String(text), nil
	})
}

func replace(args []value.Value) (value.Value, error) {
	text, old, with := args[0].Text, args[1].Text, args[2].Text
	if value.Visible(old) == "" {
		return args[0], nil
	}
	if int64(len(text))+int64(strings.Count(text, old))*int64(len(with)-len(old)) > MaxText {
		return value.Value{}, errLong
	}
	return value.String(strings.ReplaceAll(text, old, with)), nil
}

func instr(args []value.Value) (value.Value, error) {
	before, _, found := strings.Cut(args[0].Text, args[1].Text)
	if !found {
		return value.Int(0), nil
	}
	return value.Int(int64(1 + utf8.RuneCountInString(before))), nil
}
