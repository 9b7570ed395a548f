package index

import (
	"math"

	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/protocol/pir"
)

const (
	// leastRows is how many rows of the usual length a page holds at least. With
	// fewer, much of it would stay empty. Rows count by their bytes towards that length,
	// since a long one is the likelier to be the one that does not fit at a page's end.
	leastRows = 3
	// pageWeight is how many bytes of directory are as bad as one more in each page.
	// A directory comes once, and a list fetches a page for each of its keys.
	pageWeight = 256
)

// pageBytes chooses the size of the pages. The rows that do not fit go into the
// directory, so that a few long ones do not make every page large.
func pageBytes(entries *list) int {
	best, least := 0, math.MaxInt
	for units := 1; pageWeight*units*pir.PageUnit < least; units += max(1, units/4) {
		size := units * pir.PageUnit
		fittingBytes, squares := 0, 0.0
		for i := range int32(entries.len()) {
			if n := len(entries.at(i)); n <= size-pages.Overhead {
				fittingBytes, squares = fittingBytes+n, squares+float64(n)*float64(n)
			}
		}
		price := pageWeight*size + len(entries.data) - fittingBytes
		if price < least && leastRows*squares <= float64(fittingBytes)*float64(size-pages.Overhead) {
			best, least = size, price
		}
	}
	return best
}
