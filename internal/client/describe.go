package client

import (
	"context"

	"github.com/gopdq/gopdq/internal/query/bind"
)

// Describe returns the columns and parameters of a query. It fetches the schema
// and sends nothing.
func (c *Client) Describe(ctx context.Context, text string) (none bind.Description, err error) {
	statement, err := bind.ParseAlone(text)
	if err != nil {
		return none, err
	}
	t, err := c.tableOf(ctx, statement)
	if err != nil {
		return none, err
	}
	return statement.Describe(t.Schema)
}
