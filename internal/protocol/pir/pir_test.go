package pir

import (
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheKeysAreSecureAndSmall(t *testing.T) {
	spec := Keys("lattigo")
	require.NoError(t, spec.Validate())
	assert.Equal(t, 106, spec.Big.LogQP())
	assert.Less(t, spec.Size(), int64(400_000))
}

func TestTrafficGrowsAsTheSquareRoot(t *testing.T) {
	const millionRows = 1 << 17 // pages
	traffic := func(pages, keys int) float64 {
		l, _, ok := Choose(Size{pages, PageUnit}, Demand{Windows: keys, Width: 1, Total: keys})
		require.True(t, ok)
		require.NoError(t, l.Validate())
		return float64(l.Traffic())
	}
	one := traffic(millionRows, 1)
	assert.Less(t, one, 200e3)
	assert.Less(t, traffic(10*millionRows, 1), math.Sqrt(10)*200e3)
	assert.Less(t, traffic(millionRows, 1024), 6e6)
	assert.Less(t, traffic(millionRows, 4096), 4*6e6)
}

func TestEveryCopyHasAPlaceOfItsOwn(t *testing.T) {
	for _, pages := range []int{1, 2, 63, 64, 1000} {
		p := Layout{Size{pages, PageUnit}, Choice{Grid: Grid{Lanes: 64, Bundle: 1}}}.Place([]byte{byte(pages)})
		taken := map[[2]int]bool{}
		for i := range 3 * pages {
			lane, place := p.Of(i/3, i%3)
			require.Less(t, lane, p.Lanes)
			require.Less(t, place, p.Depth())
			taken[[2]int{lane, place}] = true
		}
		assert.Len(t, taken, 3*pages)
	}
}

// Four bundles crowd when they agree in all three lanes. With zones of two lanes that
// is frequent enough to count.
func TestCrowdingIsWithinItsBound(t *testing.T) {
	const trials = 40000
	l, crowded := Layout{Size{5000, PageUnit}, Choice{Grid: Grid{Lanes: 8, Bundle: 1}}}, 0
	for trial := range trials {
		p, lanes := l.Place([]byte(strconv.Itoa(trial))), map[int]bool{}
		for i := range 3 * 4 {
			lane, _ := p.Of(i/3, i%3) // neighbours, as a range wants
			lanes[lane] = true
		}
		if len(lanes) < 4 {
			crowded++
		}
	}
	assert.InEpsilon(t, math.Pow(2, -9), float64(crowded)/trials, 0.4)
	assert.Greater(t, l.crowding(4), math.Pow(2, -9))
}
