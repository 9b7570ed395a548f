// Generate writes examples/people.csv, a table of people who do not exist. Run
// it from the repository's root:
//
//	go run ./examples/generate
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"strings"
	"time"
)

const rows = 2000

// A surname is a stem with an ending, or one of the 50 common ones: 250 in all.
var (
	common = strings.Fields(`Smith Jones Brown Taylor Wilson Davies Evans Walker Wright Green
		García López Martínez Silva Santos Rossi Russo Müller Schmidt Weber
		Dubois Moreau Jansen Larsen Nielsen Novák Kowalski Ivanov Yılmaz Cohen
		Khan Patel Singh Sharma Wang Li Chen Kim Park Nguyen
		Sato Suzuki Tanaka Okafor Mensah Diallo Haddad Murphy O'Brien Kelly`)
	stems   = strings.Fields("Ash Black Brad Brook Cald Clay Cran Dun Fair Gold Hart Haw Kings Lang Mar Nor Oak Red Stan Whit")
	endings = strings.Fields("bury by croft field ford ley more ton well wood")
	cities  = []string{"Berlin", "Bogotá", "Cairo", "Kraków", "Lagos", "London", "Montréal", "New York", "Paris", "São Paulo", "Tokyo", "Zürich"}
)

func surnames() []string {
	all := append([]string(nil), common...)
	for _, stem := range stems {
		for _, ending := range endings {
			all = append(all, stem+ending)
		}
	}
	return all
}

// people returns the file. It uses only the generator's raw output, whose
// sequence is the same in every release of Go.
func people() []byte {
	source := rand.NewPCG(1, 2)
	below := func(n int) int { return int(source.Uint64() % uint64(n)) }

	// Dealing from a shuffled deck gives each surname exactly its share.
	var names []string
	for len(names) < rows {
		names = append(names, surnames()...)
	}
	for i := range names {
		j := below(i + 1)
		names[i], names[j] = names[j], names[i]
	}

	var out bytes.Buffer
	out.WriteString("id,name,city,born,balance\n")
	for i, name := range names[:rows] {
		born := time.Date(1940, time.January, 1+below(66*365), 0, 0, 0, 0, time.UTC)
		balance := ""
		if below(20) > 0 {
			balance = fmt.Sprintf("%.2f", float64(below(1_100_000)-100_000)/100)
		}
		fmt.Fprintf(&out, "%d,%s,%s,%s,%s\n", i+1, name, cities[below(len(cities))], born.Format(time.DateOnly), balance)
	}
	return out.Bytes()
}

func main() {
	path := flag.String("o", "examples/people.csv", "the file to write")
	flag.Parse()
	if err := os.WriteFile(*path, people(), 0o644); err != nil {
		log.Fatal(err)
	}
}
