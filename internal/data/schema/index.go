package schema

import (
	"math/bits"
	"regexp"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Index describes a table's rows in the order of a key, cut into pages.
type Index struct {
	// Columns make up the key.
	Columns []int `json:"columns"`
	// Pages holds the pages, of PageBytes each, and Directory their first keys.
	Pages     Blob `json:"pages"`
	PageBytes int  `json:"page_bytes"`
	Directory Blob `json:"directory"`
	// An index under two-sided privacy is Oblivious, and has no Spread. That of an
	// encrypted table is in the box.
	Spread
	Oblivious *Oblivious `json:"oblivious,omitempty"`
}

// Oblivious describes an index whose rows open only for whoever asks about their key.
type Oblivious struct {
	// PublicKey is that of its PRF.
	PublicKey []byte `json:"public_key"`
	// Run bounds the rows of a key: it is a power of two, or the owner's bound on rows.
	// Cut says that some key has more than that, which are then only counted.
	Run int  `json:"run"`
	Cut bool `json:"cut,omitempty"`
}

// Blob names bytes that a server hands to any of its clients.
type Blob struct {
	// Digest is their SHA-256, in hexadecimal.
	Digest string `json:"digest"`
	Bytes  int64  `json:"bytes"`
}

// BlobOf names data.
func BlobOf(data []byte) Blob { return Blob{DigestOfBytes(data), int64(len(data))} }

// Valid reports whether a Blob from another party has the form of one.
func (b Blob) Valid() bool { return b.Bytes >= 0 && digestForm.MatchString(b.Digest) }

// Spread tells how an index's keys lie on its pages. From it a client knows how many
// pages a lookup may need, before it looks at its constants.
type Spread struct {
	// Runs[i] is about the rows that agree in the first i+1 columns of the key.
	Runs []Runs `json:"runs,omitempty"`
	// Reach[i] is the most consecutive pages that hold no more than 2^i rows.
	Reach []int `json:"reach,omitempty"`
}

// Runs describes the runs of equal values in some leading columns of a key.
type Runs struct {
	// Pages is the most that one run lies on. Loose is the same among the runs that
	// share a page with other rows; a longer one has its pages to itself.
	Pages int `json:"pages"`
	Loose int `json:"loose"`
	// Spills counts the pages that begin within a run.
	Spills int `json:"spills,omitempty"`
	// Case is that of the last of those columns.
	Case Case `json:"case,omitempty"`
}

// Case says that a column has no ASCII letter, or has them in one case only. The
// cells that are LIKE a prefix then stand together. The zero Case promises nothing.
type Case string

// A column without letters is in LowerCase.
const (
	LowerCase Case = "lower"
	UpperCase Case = "upper"
)

// ReachBits is the greatest i of Spread.Reach, that of the largest bound on rows.
const ReachBits = 14

// PageCount returns the number of pages.
func (x *Index) PageCount() int { return int(x.Pages.Bytes / int64(x.PageBytes)) }

// ReachOf bounds the consecutive pages that hold no more than that many rows.
func (s *Spread) ReachOf(rows int) int { return s.Reach[bits.Len(uint(max(rows, 1)-1))] }

// IndexName returns the columns of an index as --index takes them.
func (s *Schema) IndexName(columns []int) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = s.Columns[column].Name
		if strings.ContainsAny(names[i], `,"()`) && s.Columns[column].Role != table.Computed {
			names[i] = `"` + strings.ReplaceAll(names[i], `"`, `""`) + `"`
		}
	}
	return strings.Join(names, ",")
}

// IndexNames returns the IndexName of each index.
func (s *Schema) IndexNames() (names []string) {
	for _, x := range s.Indexes {
		names = append(names, s.IndexName(x.Columns))
	}
	return names
}

// Bounds on the indexes of a schema from another party.
const (
	MaxIndexes    = 64
	MaxKeyColumns = 16
	MaxPageBytes  = 1 << 28
	// MaxDownload bounds a blob that a client takes whole.
	MaxDownload = 1 << 30
)

func (s *Schema) validIndexes(opened bool) bool {
	return len(s.Indexes) <= MaxIndexes && !slices.ContainsFunc(s.Indexes, func(x Index) bool { return !s.validIndex(&x, opened) })
}

var digestForm = regexp.MustCompile(`^[0-9a-f]{64}$`)

func (s *Schema) validIndex(x *Index, opened bool) bool {
	const pageUnit = 15 // the least bytes that are whole words
	ok := within(len(x.Columns), 1, MaxKeyColumns) && (x.Oblivious != nil) == s.TwoSided &&
		within(x.PageBytes, 2*pageUnit, MaxPageBytes) && x.PageBytes%pageUnit == 0 &&
		x.Pages.Valid() && x.Pages.Bytes <= int64(maxRows)*int64(x.PageBytes) &&
		x.Directory.Valid() && x.Directory.Bytes <= MaxDownload
	if x.Oblivious != nil {
		ok = ok && within(x.Oblivious.Run, 0, 1<<ReachBits)
	} else if opened || s.Encrypted == nil {
		ok = ok && len(x.Runs) == len(x.Columns) && len(x.Reach) == ReachBits+1
	}
	counts := slices.Clone(x.Reach)
	for _, r := range x.Runs {
		counts = append(counts, r.Pages, r.Loose, r.Spills)
	}
	return ok && !slices.ContainsFunc(counts, func(n int) bool { return !within(n, 0, x.PageCount()) }) &&
		!slices.ContainsFunc(x.Columns, func(c int) bool { return !within(c, 0, len(s.Columns)-1) })
}
