package bench

import (
	"bytes"
	"context"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/pdq"
)

// The standard table has a 31-bit key, and 48 random bytes in six columns.
const (
	keyRange      = 1 << 31
	cellsInRow    = 6
	standardHead  = "k,a,b,c,d,e,f"
	standardQuery = "SELECT a, b, c, d, e, f FROM bench WHERE k = ?"
)

// No row has a key that is one above that of the matches, modulo gapEvery.
const gapEvery = 1 << 16

// standardTable is a CSV file that is drawn as it is read, so that only the
// matching rows are ever held twice.
type standardTable struct {
	key     int64
	matches [][]any // those drawn so far, as a query returns them

	rows, next int
	wanted     []int // the matching rows yet to be drawn
	text       bytes.Buffer
}

func newStandardTable(w Workload) *standardTable {
	t := &standardTable{key: rand.Int64N(keyRange), rows: w.Length, wanted: w.wanted()}
	t.text.WriteString(standardHead + "\n")
	return t
}

func (t *standardTable) load(ctx context.Context) (*pdq.Table, error) {
	o := pdq.ReadOptions{Format: "csv", Separator: "comma", Header: "1", Types: map[string]string{}}
	for name := range strings.SplitSeq(standardHead, ",") {
		o.Types[name] = "integer"
	}
	return pdq.Read(ctx, "bench", t, o)
}

func (t *standardTable) Read(p []byte) (int, error) {
	for ; t.text.Len() < len(p) && t.next < t.rows; t.next++ {
		t.drawRow()
	}
	return t.text.Read(p)
}

func (t *standardTable) drawRow() {
	key := (t.key + 1 + rand.Int64N(keyRange-1)) % keyRange
	if key%gapEvery == (t.key+1)%gapEvery {
		key = (key + 1) % keyRange
	}
	var match []any
	if len(t.wanted) > 0 && t.wanted[0] == t.next {
		key, match, t.wanted = t.key, make([]any, cellsInRow), t.wanted[1:]
		t.matches = append(t.matches, match)
	}
	line := strconv.AppendInt(t.text.AvailableBuffer(), key, 10)
	for i := range cellsInRow {
		cell := int64(rand.Uint64())
		line = strconv.AppendInt(append(line, ','), cell, 10)
		if match != nil {
			match[i] = cell
		}
	}
	t.text.Write(append(line, '\n'))
}

// absent draws keys that no row has.
func (t *standardTable) absent(count int) (keys []int64) {
	for range count {
		keys = append(keys, rand.Int64N(keyRange/gapEvery)*gapEvery+(t.key+1)%gapEvery)
	}
	return keys
}
