package table

import (
	"errors"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Name returns the name of the table in a file: the file's own, without .gz and
// one more ending, with _ for each character that is not a letter or digit.
// The table at "-" is stdin.
func Name(path string) string {
	if path == "-" || path == "" {
		return "stdin"
	}
	base := filepath.Base(path)
	if strings.EqualFold(filepath.Ext(base), ".gz") {
		base = stem(base)
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsNumber(r) {
			return r
		}
		return '_'
	}, norm.NFC.String(stem(base)))
}

func stem(base string) string {
	if dot := strings.LastIndexByte(base, '.'); dot > 0 {
		return base[:dot]
	}
	return base
}

// Fold returns a key that is the same for names that differ only in letter case
// or Unicode normal form.
func Fold(name string) string { return strings.ToLower(strings.ToUpper(norm.NFC.String(name))) }

func checkName(name string) error {
	switch {
	case name == "":
		return errors.New("is empty")
	case !utf8.ValidString(name):
		return errors.New("is not valid UTF-8")
	}
	return nil
}
