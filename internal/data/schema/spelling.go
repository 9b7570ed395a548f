package schema

import (
	"strings"
	"unicode"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Spelling is what all the cells of a text column have in common. It lets a client
// say that a constant cannot match. The zero Spelling tells nothing.
type Spelling struct {
	// Upper says that there are capitals and no small letters, and Lower the reverse.
	Upper bool `json:"upper,omitempty"`
	Lower bool `json:"lower,omitempty"`
	// Trimmed says that no cell is empty, or starts or ends with white space.
	Trimmed bool `json:"trimmed,omitempty"`
}

func spellingOf(source *table.Column, rows int) Spelling {
	upper, lower := strings.ContainsFunc(source.Data, unicode.IsUpper), strings.ContainsFunc(source.Data, unicode.IsLower)
	s := Spelling{Upper: upper && !lower, Lower: lower && !upper, Trimmed: true}
	for row := 0; row < rows && s.Trimmed; row++ {
		text := source.String(row)
		s.Trimmed = source.Null(row) || text != "" && text == strings.TrimSpace(text)
	}
	return s
}
