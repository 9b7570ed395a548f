package table

import "github.com/gopdq/gopdq/internal/data/calendar"

// Role says why a column is in its table.
type Role string

// The roles.
const (
	Shown Role = ""      // one of the file's own, which make up *
	Field Role = "field" // a nested field, which a query has to name
	// Key is what conditions compare in place of the column of the same name. It has
	// no traits: its plain order is the one that the other column's traits give.
	Key Role = "key"
	// Operand is what sums add up in place of the column of the same name.
	Operand Role = "operand"
	// Computed is an expression of other columns, and is named by its SQL.
	Computed Role = "computed"
)

// Derived reports whether a column stands in for another, and has no name of its own.
func (r Role) Derived() bool { return r != Shown && r != Field }

// Collation is a way to compare cells other than by their stored values.
type Collation string

// The collations.
const (
	NoCase    Collation = "nocase"    // SQLite's: ASCII letters in either case are equal
	RTrim     Collation = "rtrim"     // SQLite's: trailing spaces do not count
	Boolean   Collation = "boolean"   // true and false, in any letter case, equal 1 and 0
	Instant   Collation = "instant"   // timestamps, by the time that they name
	Magnitude Collation = "magnitude" // floats of any range, the infinities and, if Mixed, NaN
)

// Lookalike says what most cells of a text column look like. Ordering such a
// column as text would surprise.
type Lookalike string

// The lookalikes.
const (
	LikeNumbers Lookalike = "numbers" // numbers, among which some words stand
	LikeCodes   Lookalike = "codes"   // numbers whose spelling counts
	LikeDates   Lookalike = "dates"   // dates or times, not all of which can be read
)

// Floats says that SQLite stores floats in a column that its digits do not show
// to be floats. It divides 5.0 with a fraction, and LIKE sees its ".0".
type Floats string

// The zero Floats is none.
const (
	AllFloats  Floats = "all"
	SomeFloats Floats = "some" // others are integers
)

// Affinity is what SQLite converts a constant to before it compares it with a column.
type Affinity string

// The zero Affinity is that of the column's Kind.
const (
	ToNumber  Affinity = "number" // even though the column holds text
	ToNothing Affinity = "none"
)

// Traits are what a column's Kind does not tell of how its cells compare. A source
// with declared types sets them, and so do the cells of one without. Package value
// gives them their meaning.
type Traits struct {
	Collation Collation `json:"collation,omitempty"`
	// Bits says that a Boolean column is one only since it holds just 1 and 0.
	Bits bool `json:"-"`

	// DateOrder is that of the file's dates, if they need one. Constants follow it.
	DateOrder calendar.Orders `json:"date_order,omitempty"`
	// Zoned says that some timestamp is not in UTC.
	Zoned bool `json:"zoned,omitempty"`
	// Unsorted says that the text of the dates or timestamps is not in the order of
	// time. Otherwise it is in ISO form, and Tee says that a T stands before the time.
	Unsorted bool `json:"unsorted,omitempty"`
	Tee      bool `json:"tee,omitempty"`

	Floats   Floats   `json:"floats,omitempty"`
	Affinity Affinity `json:"affinity,omitempty"`
	// Numbers and Blobs say that the cells of a text column that spell a number, or
	// bytes as in 0xff00, stand for those.
	Numbers bool `json:"numbers,omitempty"`
	Blobs   bool `json:"blobs,omitempty"`
	// Mixed says that the column holds more than one of numbers, text and BLOBs.
	Mixed bool `json:"mixed,omitempty"`
	// Blurred says that some of its text is spelled like its numbers or BLOBs, so
	// that it cannot be compared as SQLite would.
	Blurred bool `json:"blurred,omitempty"`

	Like Lookalike `json:"like,omitempty"`
	// Digits, if not 0, is the length of every cell in a column of codes. Numbers
	// of that length sort as their text does.
	Digits int `json:"digits,omitempty"`
	// Obstacle names the cell that made the column text, for messages.
	Obstacle string `json:"obstacle,omitempty"`
}

// Keyed reports whether the column's conditions need a Key column.
func (c *Column) Keyed() bool {
	return c.Mixed || c.Collation != "" && (c.Collation != Boolean || c.Kind == Text)
}
