package pir

import (
	"math"

	"github.com/gopdq/gopdq/internal/base/integer"
)

// Demand bounds the pages that a lookup may want, whatever its constants. They lie
// in Windows stretches of Width consecutive pages, or else are Ends single pages,
// and in either case are no more than Total.
type Demand struct{ Windows, Width, Ends, Total int }

// byteSeconds is what a byte on the network counts against a layout: 50 Mbit/s.
const byteSeconds = 160e-9

// Price is that of fetching all the pages, as Layout.Price gives it.
func (s Size) Price() float64 { return byteSeconds * float64(s.Bytes()) }

// Price weighs a layout's work and traffic, in seconds.
func (l Layout) Price(prepared bool) float64 {
	return l.Seconds(prepared) + byteSeconds*float64(l.Traffic())
}

// Standard returns the layout that is cheapest for one page. A server keeps its
// plaintexts prepared, and makes those of any other as it goes. ok is false for an
// index that is empty, or too large for any layout.
func Standard(s Size) (l Layout, ok bool) {
	return cheapest(s, []int{2}, true, func(Grid) int { return 1 })
}

// Choose returns the cheapest layout that meets a demand, and whether that is on
// the Standard grid. ok is false if fetching all the pages takes no more bytes.
func Choose(s Size, d Demand) (l Layout, prepared, ok bool) {
	lanes := []int{2}
	for count := 2 * LeastStep(); count <= slotCount() && d.Total > 2; count *= 2 {
		lanes = append(lanes, count)
	}
	l, ok = cheapest(s, lanes, false, func(g Grid) int { return d.selectors(s, g) })
	if standard, exists := Standard(s); exists {
		standard.Selectors = d.selectors(s, standard.Grid)
		if standard.Validate() == nil && (!ok || standard.Price(true) <= l.Price(false)) {
			l, prepared, ok = standard, true, true
		}
	}
	return l, prepared, ok && l.Traffic() < s.Bytes()
}

// selectors returns how many meet the demand on a grid.
func (d Demand) selectors(s Size, g Grid) int {
	inWindow := integer.CeilDiv(max(0, d.Width-1), g.Bundle) + 1
	most := min(d.Total, integer.CeilDiv(s.Pages, g.Bundle))
	if g.Copies() == 1 { // the bundles of a window stand in the two lanes in turn
		return min(most, max(d.Ends, d.Windows*integer.CeilDiv(inWindow, 2)))
	}
	wanted := min(most, max(d.Ends, d.Windows*inWindow))
	selectors := integer.CeilDiv(wanted, g.Lanes)
	for selectors <= maxSelectors && float64(selectors)*g.crowding(integer.CeilDiv(wanted, selectors)) > maxCrowding {
		selectors += 1 + selectors/4
	}
	return selectors
}

// cheapest tries bundles that fill ever more answers, with every split of the steps.
func cheapest(s Size, lanes []int, prepared bool, selectors func(Grid) int) (best Layout, ok bool) {
	least, pageWords := math.Inf(1), s.PageBytes*8/WordBits
	for _, count := range lanes {
		l := Layout{Size: s, Choice: Choice{Grid: Grid{Lanes: count}}}
		for answers := 1; l.Bundle < s.Pages && answers <= maxCiphertexts; answers += 1 + answers/8 {
			bundle := min(s.Pages, max(1, answers*l.LaneSlots()/pageWords))
			if bundle == l.Bundle {
				continue
			}
			l.Bundle = bundle
			if byteSeconds*float64(int64(l.Answers())*Form().Size()) > least {
				break
			}
			l.Selectors = selectors(l.Grid)
			for l.Giant = 1; l.Giant <= l.LaneSlots(); l.Giant *= 2 {
				for l.Baby = 1; l.Baby*l.Giant <= l.LaneSlots(); l.Baby *= 2 {
					if price := l.Price(prepared); price < least && l.Validate() == nil {
						best, least = l, price
					}
				}
			}
		}
	}
	return best, !math.IsInf(least, 1)
}
