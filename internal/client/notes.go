package client

import (
	"fmt"
	"slices"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/data/schema"
)

// maxReadingNotes bounds what a server can have a client print.
const maxReadingNotes = 64

// ReadingNotes returns a server's notes on how it read a table, safe for a terminal.
// The user of a server in this process has them from the table itself.
func (c *Client) ReadingNotes(t *schema.Schema) (notes []string) {
	if c.url == "" {
		return nil
	}
	for _, note := range t.Notes[:min(len(t.Notes), maxReadingNotes)] {
		notes = append(notes, render.Safe(fmt.Sprintf("table %s: %.1000s", t.Name, note)))
	}
	return notes
}

// tell logs and returns the notes on a query. A query calls it only once it has
// hung up, so that they delay nothing that the server sees.
func (c *Client) tell(p *Prepared) []string {
	notes := slices.Concat(c.ReadingNotes(p.Table.Schema), p.Notes)
	for _, note := range notes {
		c.options.Logger.Info(note)
	}
	return notes
}
