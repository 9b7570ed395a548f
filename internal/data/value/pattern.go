package value

import (
	"slices"
	"strings"
)

// Any stands for the wildcard _ in a Pattern.
const Any rune = -1

// Pattern is a LIKE pattern: the folded runs of characters between its % signs.
// Only the first and the last may be empty. The nil Pattern matches nothing.
type Pattern [][]rune

// Fold maps ASCII letters to lower case, which is all that SQLite's LIKE folds.
func Fold(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}

// Visible returns what SQLite's LIKE sees of a text: all before its first NUL.
func Visible(s string) string {
	before, _, _ := strings.Cut(s, "\x00")
	return before
}

// FoldString folds every visible character.
func FoldString(s string) string { return strings.Map(Fold, Visible(s)) }

// ParsePattern splits a pattern. escape is negative when there is none. ok is
// false for a pattern that ends in its escape character, and so matches nothing.
func ParsePattern(text string, escape rune) (p Pattern, ok bool) {
	p = Pattern{nil}
	escaped := false
	for _, r := range Visible(text) {
		last := &p[len(p)-1]
		switch {
		case escaped:
			*last, escaped = append(*last, Fold(r)), false
		case r == escape:
			escaped = true
		case r == '_':
			*last = append(*last, Any)
		case r != '%':
			*last = append(*last, Fold(r))
		case len(p) == 1 || len(*last) > 0:
			p = append(p, nil)
		}
	}
	return p, !escaped
}

// Len returns the number of characters that a matching text has at least.
func (p Pattern) Len() (n int) {
	for _, part := range p {
		n += len(part)
	}
	return n
}

// Matches reports whether text is LIKE the pattern.
func (p Pattern) Matches(text string) bool {
	rest := []rune(FoldString(text))
	if p == nil || len(rest) < p.Len() || !startsWith(rest, p[0]) {
		return false
	}
	if len(p) == 1 {
		return len(rest) == len(p[0])
	}
	end := len(rest) - len(p[len(p)-1])
	if !startsWith(rest[end:], p[len(p)-1]) {
		return false
	}
	rest = rest[len(p[0]):end]
	for _, part := range p[1 : len(p)-1] {
		for !startsWith(rest, part) {
			if len(rest) == 0 {
				return false
			}
			rest = rest[1:]
		}
		rest = rest[len(part):]
	}
	return true
}

func startsWith(text, part []rune) bool {
	return len(text) >= len(part) &&
		slices.EqualFunc(text[:len(part)], part, func(t, p rune) bool { return p == Any || t == p })
}
