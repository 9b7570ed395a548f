package view

import (
	"math"
	"slices"
	"sort"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// binsOf counts the bins that groups of these sizes take.
func binsOf(sizes []int, height int) (bins int) {
	for _, size := range sizes {
		bins += max(1, integer.CeilDiv(size, height))
	}
	return bins
}

// chooseBins lays out groups of these sizes, in bins of that height unless it is 0.
func chooseBins(sizes []int, height int) (best schema.Bins) {
	mostClasses := shape.MaxGroups()
	if height > 0 {
		// Such a view is only counted, so bands cost little. Sixteen leave few slots empty.
		bins := binsOf(sizes, height)
		classes := min(max(1, shape.PadList(bins)/16), mostClasses)
		return schema.Bins{Classes: classes, Bands: integer.CeilDiv(bins, classes), Height: height}
	}
	// More bins are lower, and so leave fewer slots empty at the end of each group. But each
	// is a number in the answer for every word, which is priced as a few slots.
	const binSlots = 4
	least, tallest, part := math.MaxInt, slices.Max(sizes), 2*mostClasses
	for count := 1; count <= max(mostClasses, 4*len(sizes)); count += min(count, mostClasses) {
		if count < len(sizes) {
			continue
		}
		b := schema.Bins{Classes: min(count, mostClasses), Bands: integer.CeilDiv(count, mostClasses)}
		b.Height = 1 + sort.Search(tallest, func(h int) bool { return binsOf(sizes, h+1) <= count })
		if price := integer.CeilDiv(count*b.Height, part)*part + binSlots*count; price < least {
			best, least = b, price
		}
	}
	return best
}
