package match

// Source names a small number that each row has.
type Source uint8

// The sources. Those down to CharBack are read Width bits at a time.
const (
	Key         Source = iota // the column's key: see schema.Domain
	Folded                    // its rank among the folded values, in an encrypted table
	Null                      // 1 where the cell is NULL
	Fingerprint               // the salted fingerprint of the cell's text
	Char                      // the code of the character at At, or 0 past the end
	CharBack                  // the same, counting from the end
	Length                    // the characters from At to the end; negative for NULL
	Short                     // 1 where Length is negative
	Place                     // At itself
	Order                     // 0 for NULL, else 1, 2, 3: Column is <, =, > Other
)

// Feature is the vector that is 1 in the rows whose Source has this Value in the
// Width bits from Shift up. With Width 0 the whole number has that Value.
//
// A table much shorter than a ciphertext stands in it several times, in lanes of
// Lane slots. Lane l reads its characters at At + l·Stride.
type Feature struct {
	Source        Source
	Column, Other int
	Shift, Width  int
	At            int
	Lane, Stride  int
	Value         int
}
