package shape

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
)

// limits is what the way in which a table is stored adds to the rules of Validate.
type limits interface {
	// check refuses a valid shape that the table cannot answer.
	check(s *Shape, t *schema.Schema) error
	// checkPattern does so for the secret part of a LIKE.
	checkPattern(p value.Pattern) error
	// searchable refuses a column that no condition may use.
	searchable(table string, c *schema.Column) error
}

func limitsOf(t *schema.Schema) limits {
	if t.Encrypted != nil {
		return encryptedLimits{}
	}
	return clearLimits{}
}

// CheckPattern refuses a pattern that is too long.
func CheckPattern(p value.Pattern) error { return (&Condition{Parts: PadPattern(p)}).validateLike() }

// DropUnscannable reports a pattern that a scan of the table cannot match, for what
// the shape does not show of it. It removes any such, so that the query can be sent.
func DropUnscannable(t *schema.Schema, constants []Constants) (err error) {
	for i := range constants {
		if refusal := limitsOf(t).checkPattern(constants[i].Pattern); refusal != nil {
			constants[i].Pattern, err = nil, refusal
		}
	}
	return err
}

// clearLimits are none: the server computes what a query needs from the cells.
type clearLimits struct{}

func (clearLimits) check(*Shape, *schema.Schema) error { return nil }
func (clearLimits) checkPattern(value.Pattern) error   { return nil }

func (clearLimits) searchable(table string, c *schema.Column) error {
	if !c.NoSearch {
		return nil
	}
	return refuse("the owner of %s does not allow column %q to be searched\nhint: pdq schema shows the columns that are", table, c.Name)
}

// encryptedLimits leave what the owner has stored: cells, and keys to compare.
type encryptedLimits struct{}

var errPrefixOnly = refuse("an encrypted table is prepared for LIKE with a prefix of text or of a date, as in 'New%%'\n" +
	"hint: ESCAPE makes a _ or %% stand for itself; to search another part, encrypt the table with that part as a column")

func (encryptedLimits) check(s *Shape, t *schema.Schema) error {
	if err := checkPrepared(s, t); err != nil {
		return err
	}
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

// searchable refuses nothing: the client can test any column in the pages of an index.
func (encryptedLimits) searchable(string, *schema.Column) error { return nil }

// checkPrepared refuses a scan of columns that the owner has not stored for it.
func checkPrepared(s *Shape, t *schema.Schema) error {
	indexes := strings.Join(t.IndexNames(), "; ")
	if !t.Encrypted.Scans() {
		return refuse("%s was encrypted for lookups alone, and this query would be a scan\n"+
			"hint: its indexes are: %s. pdq compact takes other ones with --index, and columns for scans with --search", t.Name, indexes)
	}
	for _, leaf := range s.Where.Leaves() {
		if c := &t.Columns[leaf.Column]; leaf.Op != Fixed && c.NoSearch {
			return refuse("column %q of %s was not prepared for searching\nhint: run pdq compact or pdq encrypt, with %[1]q among --search", c.Name, t.Name)
		}
	}
	return nil
}
