package pdq_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/gopdq/gopdq/pdq"
)

func ExampleConnect() {
	table, err := pdq.NewTable("stock", []string{"item", "count"}, [][]any{{"bolt", 40}, {"nut", 75}})
	if err != nil {
		panic(err)
	}
	server, err := pdq.NewServer(pdq.ServerOptions{Token: "sesame"}, table)
	if err != nil {
		panic(err)
	}
	site := httptest.NewServer(http.StripPrefix("/pdq", server))
	defer site.Close()

	client, err := pdq.Connect(site.URL+"/pdq", pdq.ClientOptions{Token: "sesame"})
	if err != nil {
		panic(err)
	}
	for _, item := range []string{"nut", "bolt"} {
		result, err := client.Query(context.Background(), pdq.Query{SQL: "SELECT * WHERE item = ?", Args: []any{item}})
		if err != nil {
			panic(err)
		}
		fmt.Println(result.Rows, "sent keys:", result.Stats.KeyBytes > 0)
	}
	// Output:
	// [[nut 75]] sent keys: true
	// [[bolt 40]] sent keys: false
}
