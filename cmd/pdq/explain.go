package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
)

func newExplain() *cobra.Command {
	var flags queryFlags
	cmd := &cobra.Command{
		Use:     "explain SOURCE SQL",
		Short:   "Show what the server would learn, the plan, and the bytes each way",
		Long:    "Show what the server would learn from a query, without sending it.\n\n" + sourceHelp,
		Example: `  pdq explain people.csv "SELECT * FROM people WHERE name LIKE 'Sm%' AND balance > 100"`,
		Args:    cobra.ExactArgs(2),
		RunE: interruptible(func(ctx context.Context, cmd *cobra.Command, args []string) error {
			client, q, err := flags.prepare(ctx, cmd, args)
			if err != nil {
				return err
			}
			text, err := client.Explain(ctx, q)
			if err == nil {
				_, err = fmt.Print(text)
			}
			return err
		}),
	}
	flags.add(cmd)
	return cmd
}
