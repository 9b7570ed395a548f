package pdq

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestRowsOfUnevenLengthFillTheirPages(t *testing.T) {
	tiny.Rings(t)
	random, cells, csvBytes := rand.New(rand.NewPCG(1, 2)), make([]string, 8000), 0
	for i := range cells {
		cells[i] = strings.Repeat("x", []int{5, 5, 5, 240}[random.IntN(4)]) + strconv.Itoa(i)
		csvBytes += len(strconv.Itoa(i)) + len(cells[i]) + 2
	}
	s := newStock(t, keyed(t, nil, cells...), EncryptOptions{Engine: "clear", Indexes: []string{"id"}})
	assert.Less(t, len(s.bytes(t)), csvBytes*3/2)
}
