package shape

import (
	"cmp"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
)

// limits is what the way in which a table is stored adds to the rules of Validate.
type limits interface {
	// check refuses a valid shape that the table cannot answer.
	check(s *Shape, t *schema.Schema) error
	// checkPattern does so for the secret part of a LIKE.
	checkPattern(p value.Pattern) error
	// unsearchable says why conditions may not use a column.
	unsearchable(table, column string) error
}

func limitsOf(t *schema.Schema) limits {
	if t.Encrypted != nil {
		return encryptedLimits{}
	}
	return clearLimits{}
}

// CheckPattern refuses a pattern that is too long, or that the table cannot match
// for what the shape does not show of it.
func CheckPattern(t *schema.Schema, p value.Pattern) error {
	return cmp.Or((&Condition{Parts: PadPattern(p)}).validateLike(), limitsOf(t).checkPattern(p))
}

// clearLimits are none: the server computes what a query needs from the cells.
type clearLimits struct{}

func (clearLimits) check(*Shape, *schema.Schema) error { return nil }
func (clearLimits) checkPattern(value.Pattern) error   { return nil }

func (clearLimits) unsearchable(table, column string) error {
	return refuse("the owner of %s does not allow column %q to be searched\nhint: pdq schema shows the columns that are", table, column)
}

// encryptedLimits leave what the owner has stored: cells, and keys to compare.
type encryptedLimits struct{}

var errPrefixOnly = refuse("an encrypted table is prepared for LIKE with a prefix of text or of a date, as in 'New%%'\n" +
	"hint: ESCAPE makes a _ or %% stand for itself; to search another part, encrypt the table with that part as a column")

func (encryptedLimits) check(s *Shape, t *schema.Schema) error {
	if slices.ContainsFunc(s.Totals, func(total Total) bool { return !total.Of.IsColumn() }) {
		return refuse("an encrypted table can count and sum columns, but not arithmetic on them\n" +
			"hint: add the result to the table as a column, and encrypt it again")
	}
	for _, leaf := range s.Where.Leaves() {
		if leaf.Op == Columns {
			return refuse("an encrypted table is not prepared for comparing two columns\n" +
				"hint: add their difference to the table as a column, and encrypt it again")
		}
		prefix := len(leaf.Parts) == 1 || len(leaf.Parts) == 2 && leaf.Parts[1] == 0
		if leaf.Op == Like && (!prefix || t.Columns[leaf.Column].Numeric()) {
			return errPrefixOnly
		}
	}
	return nil
}

func (encryptedLimits) checkPattern(p value.Pattern) error {
	if slices.Contains(slices.Concat(p...), value.Any) {
		return errPrefixOnly
	}
	return nil
}

func (encryptedLimits) unsearchable(table, column string) error {
	return refuse("column %q of %s was not prepared for searching\nhint: run pdq encrypt again, with %[1]q among --search", column, table)
}
