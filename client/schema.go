package client

import "context"

// Schema is what a server publishes about a table.
type Schema struct {
	Name    string
	Rows    int
	Columns []Column
	Engine  string
	// Encrypted says that queries need the owner's key. TwoSided says that the
	// server hides from clients all but the matching rows and the table's shape.
	Encrypted, TwoSided bool
	// MaxRows, if not 0, is the most rows that one query may ask for.
	MaxRows int
	// Indexes names the columns of each index, as "name" or "city,born".
	Indexes []string
	// Notes are the guesses that a URL's server made in reading the table's file.
	Notes []string

	_ struct{}
}

// Column describes one column of a [Schema].
type Column struct {
	Name string
	// Type is "text", "integer", "decimal" or "date".
	Type string
	// Nullable is false where it is known that no cell is NULL.
	Nullable bool
	// Search and Return say whether conditions and results may use the column.
	Search, Return bool

	_ struct{}
}

// Schemas describes the server's tables.
func (c *Client) Schemas(ctx context.Context) ([]Schema, error) {
	catalog, err := c.core().Tables(ctx)
	if err != nil {
		return nil, err
	}
	names := catalog.Names()
	schemas := make([]Schema, len(names))
	for i, name := range names {
		t, _, err := c.core().Schema(ctx, name)
		if err != nil {
			return nil, err
		}
		s := Schema{Name: t.Name, Rows: t.Rows, Engine: t.Engine, Encrypted: t.Encrypted != nil, TwoSided: t.TwoSided, MaxRows: t.MaxRows}
		if _, listed := catalog.Heads[name]; listed { // only with the key can appended rows be counted
			if opened, err := c.core().Open(ctx, catalog, name); err == nil {
				t, s.Rows = opened.Schema, opened.Rows()
			}
		}
		s.Notes = c.core().ReadingNotes(t)
		s.Indexes = t.IndexNames()
		named := map[string]bool{} // an encrypted table hides the roles, but a stand-in repeats a name
		for _, c := range t.Shown() {
			if named[c.Name] {
				continue
			}
			named[c.Name] = true
			s.Columns = append(s.Columns, Column{Name: c.Name, Type: c.Kind.String(), Nullable: c.Nullable, Search: !c.NoSearch, Return: !c.NoReturn})
		}
		schemas[i] = s
	}
	return schemas, nil
}
