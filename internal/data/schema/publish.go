package schema

import (
	"encoding/json"
	"slices"
)

// published is a schema's JSON. The columns that are not Shown stand apart, where a
// client that knows nothing of roles does not see them.
type published struct {
	Schema
	Further []Column `json:"further,omitempty"`
}

// Publish returns the JSON that a server sends.
func (s *Schema) Publish() ([]byte, error) {
	p := published{Schema: *s}
	p.Columns = s.Shown()
	p.Further = s.Columns[len(p.Columns):]
	return json.Marshal(p)
}

// Parse reads what Publish returns. The result is not yet validated.
func Parse(data []byte) (*Schema, error) {
	var p published
	err := json.Unmarshal(data, &p)
	p.Columns = append(p.Columns, p.Further...)
	p.compileColumns()
	return &p.Schema, err
}

// Catalog lists a server's tables.
type Catalog struct {
	Tables []string `json:"tables"`
	// Further lists a database's other tables, where one goes by its file's name. A
	// query without FROM is never about them.
	Further []string `json:"further,omitempty"`
	// Aliases gives the second name of each table that has one.
	Aliases map[string]string `json:"aliases,omitempty"`
	// Heads has the state of each encrypted table.
	Heads map[string]Head `json:"heads,omitempty"`
}

// Head names all that a client needs of an encrypted table, so that it fetches only
// what it has not kept.
type Head struct {
	Schema Blob `json:"schema"`
	// Log is the records of appended rows, in a few pieces.
	Log []Blob `json:"log,omitempty"`
}

// Names returns the name of every table.
func (c Catalog) Names() []string { return slices.Concat(c.Tables, c.Further) }
