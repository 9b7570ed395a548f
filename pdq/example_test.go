package pdq_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/gopdq/gopdq/pdq"
)

func people() *pdq.Table {
	table, err := pdq.NewTable("people", []string{"name", "age"}, [][]any{{"Smith", 41}, {"Jones", 35}, {"Smith", 7}})
	if err != nil {
		log.Fatal(err)
	}
	return table
}

func Example() {
	server, err := pdq.NewServer(pdq.ServerOptions{}, people())
	if err != nil {
		log.Fatal(err)
	}
	client := pdq.Local(server, pdq.ClientOptions{})

	query := pdq.Query{SQL: "SELECT name, age FROM people WHERE name = ? ORDER BY age", Args: []any{"Smith"}}
	result, err := client.Query(context.Background(), query)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Columns, result.Rows)

	query.MaxRows = 1
	_, err = client.Query(context.Background(), query)
	if tooMany, ok := errors.AsType[*pdq.TooManyRowsError](err); ok {
		fmt.Println(tooMany.Matches, "rows match")
	}
	// Output:
	// [name age] [[Smith 7] [Smith 41]]
	// 2 rows match
}

func ExampleEncrypt() {
	ctx, key := context.Background(), pdq.NewKey()
	folder, _ := os.MkdirTemp("", "pdq")
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "people.pdq")

	// The owner encrypts, and the server needs no key to open the file.
	if err := pdq.Encrypt(ctx, path, people(), key, pdq.EncryptOptions{Search: []string{"name"}}); err != nil {
		panic(err)
	}
	encrypted, err := pdq.Open(ctx, path, pdq.ReadOptions{})
	if err != nil {
		panic(err)
	}
	defer encrypted.Close()
	server, err := pdq.NewServer(pdq.ServerOptions{}, encrypted)
	if err != nil {
		panic(err)
	}

	result, err := pdq.Local(server, pdq.ClientOptions{Key: key}).Query(ctx, pdq.Query{SQL: "SELECT sum(age) WHERE name = 'Smith'"})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Rows[0][0])
	// Output: 48
}
