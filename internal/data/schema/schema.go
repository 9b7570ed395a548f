// Package schema is what a server publishes about a table: enough for a client
// to plan a query, to code its constants and to read the cells of an answer.
package schema

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"math/big"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he"
)

// Schema describes one table.
type Schema struct {
	Name    string   `json:"name"`
	Engine  string   `json:"engine"`
	Rows    int      `json:"rows"`
	Columns []Column `json:"columns"`
	// Salt keys the fingerprints of text. It is drawn anew for each load.
	Salt []byte `json:"salt"`
	// Revised says that the server takes the fields of plan.Choice that protocol 1 lacks.
	Revised bool `json:"revised,omitempty"`
	// Views says that the server takes a shape.View of the table.
	Views bool `json:"views,omitempty"`
	// Limits are those that the server holds a query to, if it has any.
	Limits *Limits `json:"limits,omitempty"`
	// Bins is that of the Outline, in the schema of a view.
	Bins Bins `json:"-"`
	// Size is about the table's bytes as CSV, or 0 where that is kept secret.
	Size     int64 `json:"size,omitempty"`
	TwoSided bool  `json:"two_sided,omitempty"`
	// MaxRows caps a query's bound s, if it is not 0.
	MaxRows   int         `json:"max_rows,omitempty"`
	Encrypted *Encryption `json:"sealed,omitempty"`
	Indexes   []Index     `json:"indexes,omitempty"`
	// Shards, if above 1, is the number of partial answers that the server adds up.
	Shards int `json:"shards,omitempty"`
	// IndexOnly says that there are no scans.
	IndexOnly bool `json:"index_only,omitempty"`
	// Notes are those on how the table's file was read.
	Notes []string `json:"notes,omitempty"`
}

// Encryption describes an encrypted table, whose ring was fixed when it was written.
type Encryption struct {
	// Format is 2, or 0 for format 1.
	Format int `json:"format,omitempty"`
	// Ring is zero, like the numbers that follow, in a table that has only indexes.
	Ring he.Params `json:"ring,omitzero"`
	// CompLogN and CompLevel place Comp. Cells are stored two levels above it.
	CompLogN  int `json:"comp_log_n"`
	CompLevel int `json:"comp_level"`
	// LimbBits is the width of a number's words, small enough that sums of
	// many do not wrap.
	LimbBits int `json:"limb_bits"`
	// Box holds the secret keys and each column's Content, or in format 2 the whole
	// schema, sealed under the owner's key.
	Box []byte `json:"box,omitempty"`
	// Lineage is in the box.
	Lineage Lineage `json:"lineage,omitzero"`
}

// Lineage ties together the files that compaction makes of one table.
type Lineage struct {
	// Origin is the salt of the first, and Generation counts the compactions since.
	Origin     []byte `json:"origin"`
	Generation int    `json:"generation"`
}

// Scans reports whether the table has ciphertexts for scans.
func (e *Encryption) Scans() bool { return e.Format == 0 || e.Ring.LogN != 0 }

// Column describes one column. Circuits depend on these fields alone, and for a
// table that is not encrypted on the sizes in Content.
type Column struct {
	Name     string     `json:"name"`
	Kind     table.Kind `json:"kind"`
	Nullable bool       `json:"nullable,omitempty"`
	NoSearch bool       `json:"no_search,omitempty"`
	NoReturn bool       `json:"no_return,omitempty"`
	// KeyBits is the width of the key that conditions compare: see Domain.
	KeyBits int `json:"key_bits"`
	// CellBits is the width of a cell in an answer.
	CellBits int `json:"cell_bits"`
	Content
}

// Content is the part of a Column that tells of its cells. An encrypted table
// keeps it in the Box.
type Content struct {
	// Role is Shown for the first columns. A Key or an Operand follows the column
	// whose name it shares.
	Role table.Role `json:"role,omitempty"`
	table.Traits
	Spelling
	// Expr is that of a Computed column. Node is nil where it is not understood here.
	Expr *expr.Tree `json:"expr,omitempty"`
	Node *expr.Node `json:"-"`

	Scale int `json:"scale,omitempty"`
	// Base is the stored number whose code is 0. It is not in use when the
	// column is Nullable, since NULL has code 0.
	Base *big.Int `json:"base,omitempty"`
	// Values lists the column's values in order, where keys are ranks.
	Values []string `json:"values,omitempty"`
	// Bytes and Chars bound the length of a cell's text.
	Bytes int `json:"bytes,omitempty"`
	Chars int `json:"chars,omitempty"`
	// CharBits is the width of a folded character: of its index in Alphabet,
	// or without one of its code point.
	CharBits int    `json:"char_bits,omitempty"`
	Alphabet string `json:"alphabet,omitempty"`
	// Head, if not 0, cuts the keys of text short, so that a few long cells do not
	// slow every comparison. Tails lists, in order, what cells have past Head bytes.
	Head  int      `json:"head,omitempty"`
	Tails [][]byte `json:"tails,omitempty"`
	// Longer[k] counts the cells of more than TierBytes<<k bytes.
	Longer []int `json:"longer,omitempty"`
	// Beyond[k] bounds the characters of all cells but the 2^k longest.
	Beyond []int `json:"beyond,omitempty"`
}

// RankBytes is the width of a key's rank among the Tails, from 1; 0 is no tail.
const RankBytes = 2

// TierBytes is the length from which Content.Longer counts.
const TierBytes = 32

// DigestOf returns the SHA-256 of v's JSON, in hexadecimal.
func DigestOf[T any](v T) string {
	encoded, _ := json.Marshal(v) // plain data, which cannot fail
	return DigestOfBytes(encoded)
}

// DigestOfBytes returns a SHA-256 in hexadecimal.
func DigestOfBytes(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// Numeric reports whether the column holds numbers.
func (c *Column) Numeric() bool { return c.Kind == table.Integer || c.Kind == table.Decimal }

// First returns the least code of a value: 1 where NULL takes 0.
func (c *Column) First() int {
	if c.Nullable {
		return 1
	}
	return 0
}

// Spelled reports whether cells and keys are the text itself, not a code.
func (c *Column) Spelled() bool { return c.Kind == table.Text && c.Values == nil }
