package cache

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
)

// counter counts the plaintexts that were built, and those not yet freed.
type counter struct{ built, live int }

func (c *counter) Free() { c.live-- }

func (c *counter) get(t *testing.T, v View, item int) (release func()) {
	_, release, err := Get(v, item, 10, func() ([]he.Plaintext, error) {
		c.built, c.live = c.built+1, c.live+1
		return []he.Plaintext{c}, nil
	})
	require.NoError(t, err)
	return release
}

func (c *counter) scan(t *testing.T, v View, items int) {
	for item := range items {
		c.get(t, v, item)()
	}
}

func TestAScanLargerThanTheBudgetKeepsItsStart(t *testing.T) {
	cache, c := New(30), &counter{}
	c.scan(t, cache.View("a"), 5)
	c.scan(t, cache.View("a"), 5)
	assert.Equal(t, counter{built: 7, live: 3}, *c)
	c.scan(t, cache.View("b"), 3)
	c.scan(t, cache.View("b"), 3)
	assert.Equal(t, counter{built: 10, live: 3}, *c, "another scope takes over")
}

func TestShrinkingSparesWhatIsInUseUntilItsRelease(t *testing.T) {
	cache, c := New(30), &counter{}
	c.scan(t, cache.View("a"), 3)
	release := c.get(t, cache.View("a"), 1)
	cache.Resize(0)
	assert.Equal(t, 1, c.live)
	release()
	assert.Zero(t, c.live)
	assert.Zero(t, cache.Used())
}

func TestForgetTakesOneTablesScopes(t *testing.T) {
	cache, c := New(100), &counter{}
	for _, scope := range []string{"old 1", "old 2", "new 1"} {
		c.scan(t, cache.View(scope), 2)
	}
	cache.Forget("old")
	c.scan(t, cache.View("new 1"), 2)
	assert.Equal(t, counter{built: 6, live: 2}, *c)
}

func TestNothingIsKeptOfFailuresOrByTheZeroView(t *testing.T) {
	cache, c := New(100), &counter{}
	_, _, err := Get(cache.View("a"), 1, 10, func() ([]he.Plaintext, error) { return nil, errors.ErrUnsupported })
	require.ErrorIs(t, err, errors.ErrUnsupported)
	assert.Zero(t, cache.Used())
	c.scan(t, View{}, 2)
	assert.Equal(t, counter{built: 2}, *c)
}

func TestScansFillTheCacheLittleByLittle(t *testing.T) {
	const size = paceBytes / 2
	cache, c := New(100*size), &counter{}
	cache.PacedBytes = 5 * size
	scan := func(scope string) int64 {
		v := cache.Paced(scope)
		for item := range 8 {
			_, release, err := Get(v, item, size, func() ([]he.Plaintext, error) { return nil, nil })
			require.NoError(t, err)
			release()
		}
		return cache.Used() / size
	}
	c.scan(t, cache.View("index"), 1)
	assert.Equal(t, []int64{0, 2, 4, 5, 5}, []int64{scan("a"), scan("a"), scan("a"), scan("a"), scan("a")})
	assert.Equal(t, []int64{5, 5}, []int64{scan("b"), scan("b")})
	cache.Forget("a")
	assert.EqualValues(t, 2*size+10, cache.Used(), "another scan takes over, but leaves the index")
}
