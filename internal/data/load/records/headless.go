package records

import (
	"slices"
	"strings"
	"unicode"

	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/table"
)

// role is what a table's first record seems to be.
type role uint8

const (
	names    role = iota
	doubtful      // nothing tells it from the rows below
	entry         // the first of a list of addresses, digests or the like
)

// marks is a set of the kinds of character that tell names from data.
type marks uint8

const (
	digitMark marks = 1 << iota
	capitalMark
	pointMark
	atMark
	colonMark
	unletteredMark // the cell has no letter
)

func marksOf(cell string) (m marks) {
	if !strings.ContainsFunc(cell, unicode.IsLetter) {
		m = unletteredMark
	}
	for _, r := range cell {
		switch {
		case unicode.IsDigit(r):
			m |= digitMark
		case unicode.IsUpper(r):
			m |= capitalMark
		case r == '.':
			m |= pointMark
		case r == '@':
			m |= atMark
		case r == ':':
			m |= colonMark
		}
	}
	return m
}

// sharedMarks returns those that nine in ten of a column's values have.
func sharedMarks(rows []Record, column int) (shared marks) {
	values, having := 0, map[marks]int{}
	for _, r := range rows {
		if column >= len(r.Cells) || numeral.IsMissing(r.Cells[column]) || r.Remark() {
			continue
		}
		values++
		for m := marksOf(r.Cells[column]); m != 0; m &= m - 1 {
			having[m&-m]++
		}
	}
	for mark, n := range having {
		if 10*n >= 9*values {
			shared |= mark
		}
	}
	return shared
}

// roleOf takes the first record for names if it has a word over numbers or dates,
// or a cell that is a usual name, or one that lacks a mark of the cells below it.
func roleOf(records []Record) role {
	first, below := records[0], records[1:]
	words, values := overValues(records)
	switch {
	case len(first.Cells) == 1:
		return roleInList(first.Cells[0], sharedMarks(below, 0), words > 0, values > 0)
	case words > 0:
		return names
	case values > 0:
		return doubtful
	}
	for column, cell := range first.Cells {
		shared := sharedMarks(below, column)
		if cell != "" && !isValue(cell) && (isUsualName(cell) && !isTechnical(cell, shared) || shared&^marksOf(cell) != 0) {
			return names
		}
	}
	return doubtful
}

// roleInList is roleOf for one column. A list often has no header, and what is not
// found in it passes for safe, so only a plain name goes without a note.
func roleInList(cell string, shared marks, wordOverValues, valueOverValues bool) role {
	technical, usual := isTechnical(cell, shared), isUsualName(cell)
	if wordOverValues && marksOf(cell)&(digitMark|unletteredMark) == 0 {
		return names
	}
	switch {
	case valueOverValues, technical && !usual && !strings.Contains(cell, " "):
		return entry
	case usual && !technical:
		return names
	}
	return doubtful
}

// isTechnical reports whether a cell looks like an address or a digest, as do those
// below it, which share these marks. PM2.5 over numbers does not, nor contact.email
// over addresses with an @.
func isTechnical(cell string, shared marks) bool {
	const digestLength = 16
	common := marksOf(cell) & shared
	if (shared^common)&(atMark|unletteredMark) != 0 {
		return false
	}
	return common&(pointMark|atMark) != 0 || common&digitMark != 0 && len(cell) >= digestLength
}

var (
	usualNames = strings.Fields(`
	name names firstname lastname surname fullname username user login id value code type kind label title text
	item items category status description comment note notes address zip email
	phone domain hostname url ip hash sha md date time year age amount count number total
	colour color language question answer tag column
	vorname nachname nom prénom nombre apellido nome naam имя фамилия 姓名 名称 名前 氏名 住所 이름`)
	// looseNames also stand in the names of firms, places and people, as in Acme Company.
	looseNames = strings.Fields(`
	key word city town country state region street mail host digest price company product source target field
	ort stadt land ville pays ciudad país cidade città город 城市 도시`)
)

// isUsualName reports whether a cell is a single letter, or only words of which
// one often names a column.
func isUsualName(cell string) bool {
	words := strings.FieldsFunc(table.Fold(cell), func(r rune) bool { return !unicode.IsLetter(r) })
	spaced := strings.Contains(cell, " ")
	usual := func(word string) bool {
		return slices.Contains(usualNames, word) || !spaced && slices.Contains(looseNames, word)
	}
	switch {
	case len(cell) == 1:
		return len(words) == 1
	case marksOf(cell)&(pointMark|atMark|colonMark) != 0: // user.name, but not mail.example.org
		return len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !usual(word) })
	}
	return slices.ContainsFunc(words, usual)
}
