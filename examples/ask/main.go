// Ask runs one query on a server, with package client alone:
//
//	go run ./examples/ask http://127.0.0.1:8470 "SELECT born FROM people WHERE name = 'Smith'"
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/gopdq/gopdq/client"
)

func main() {
	if err := ask(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "ask:", err)
		os.Exit(1)
	}
}

func ask(args []string) error {
	if len(args) != 2 {
		return errors.New("give a server's URL and a query")
	}
	c, err := client.Connect(args[0], client.Options{})
	if err != nil {
		return err
	}
	result, err := c.Query(context.Background(), client.Query{SQL: args[1]})
	if err != nil {
		return err
	}
	for _, row := range result.Rows {
		fmt.Println(row...)
	}
	return nil
}
